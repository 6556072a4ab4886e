"""Reaching a NATS server, with whatever credentials and TLS the journal's address names."""

import asyncio
import ssl
from pathlib import Path
from typing import Final

import nats.errors
from nats.aio.client import Client
from nats.js import errors

from emporion.errors import BadInput, Failure
from emporion.store.jetstream.url import JournalUrl

_CONNECT_SECONDS: Final = 5
_RETRY_SECONDS: Final = 0.1
_PING_SECONDS: Final = 0.4  # so a node that falls silent is left before the lease runs out
_FEW_TRIES: Final = 5  # at each server


def in_words(error: BaseException) -> str:
    if isinstance(error, errors.APIError):
        return error.description or "no answer"
    if isinstance(error, nats.errors.SecureConnWantedError):
        return "TLS was asked for, and the server does not offer it"
    return str(error).removeprefix("nats: ") or "timeout"


async def connect(client: Client, url: JournalUrl, *, patient: bool) -> None:
    """Once connected, the client connects again by itself for as long as it takes."""
    failures: list[Exception] = []
    limit, connected = asyncio.timeout(_CONNECT_SECONDS), False

    async def note(error: Exception) -> None:
        if not connected:
            failures.append(error)
            if not patient and len(failures) == _FEW_TRIES * len(url.servers):
                limit.reschedule(0)

    try:
        async with limit:
            await client.connect(
                [f"nats://{server}" for server in url.servers],
                name="emporion",
                user=url.user or None,
                password=url.password or None,
                user_credentials=_creds(url),
                tls=_tls(url),
                error_cb=note,
                max_reconnect_attempts=-1,
                reconnect_time_wait=_RETRY_SECONDS,  # type: ignore[arg-type]
                connect_timeout=1,
                ping_interval=_PING_SECONDS,  # type: ignore[arg-type]
                max_outstanding_pings=2,
            )
    except (nats.errors.Error, OSError) as error:
        # A server that refuses a client hangs up, which sometimes arrives before its reason.
        telling = [each for each in failures if not isinstance(each, ConnectionError)]
        cause = in_words((telling or failures or [error])[-1])
        raise Failure(f"{url}: cannot connect: {cause}") from None
    finally:
        connected = True


def _creds(url: JournalUrl) -> str | None:
    """Checked here, because the client reads the file only when a server asks, and trusts it."""
    if (name := url.options.get("creds")) is None:
        return None
    try:
        text = Path(name).read_bytes()
    except OSError as error:
        raise BadInput(f"{name}: cannot read the NATS credentials: {error.strerror}") from None
    if not (b"BEGIN NATS USER JWT" in text and b"BEGIN USER NKEY SEED" in text):
        raise BadInput(f"{name}: this is not a NATS credentials file, with a user's JWT and seed")
    return name


def _tls(url: JournalUrl) -> ssl.SSLContext | None:
    if not url.tls:
        return None
    try:
        context = ssl.create_default_context(cafile=url.options.get("ca"))
        if "cert" in url.options:
            context.load_cert_chain(url.options["cert"], url.options["key"])
    except OSError as error:
        files = ", ".join(url.options[key] for key in ("ca", "cert", "key") if key in url.options)
        raise BadInput(f"{url}: cannot load its TLS files ({files}): {error}") from None
    return context
