"""What every request passes through: checks on where it came from, and errors as JSON."""

import socket
from typing import Final

import structlog
from aiohttp import hdrs, web
from aiohttp.typedefs import Handler, Middleware

from emporion.errors import BadInput
from exchange.base.refusal import Refusal
from gateway.session.address import Address

log = structlog.get_logger()

_HEADERS: Final = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Server": "Emporion",
}


class Denied(Exception):
    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


def explain(error: Exception) -> tuple[int, str]:
    """The status, and what the browser may be told."""
    if isinstance(error, Denied):
        return error.status, str(error)
    if isinstance(error, BadInput | Refusal):
        return 400, str(error)
    if isinstance(error, web.HTTPException):
        return error.status, error.reason.lower()
    log.error("the console could not answer", exc_info=error)
    return 500, "the console could not answer; the venue's log has the cause"


def guard(host: str) -> Middleware:
    """Check each request's Host and Origin, against DNS rebinding and cross-site requests."""
    names = {host.lower(), socket.gethostname().lower()}

    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            _check_host(request, names)
            _check_origin(request)
            return await handler(request)
        except ConnectionError:  # the browser has gone
            return web.Response(status=400)
        except Exception as error:
            status, text = explain(error)
            return web.json_response({"error": text}, status=status)

    return guarded


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _check_host(request: web.Request, names: set[str]) -> None:
    given = request.headers.get(hdrs.HOST, "").lower()
    name = given[1:].partition("]")[0] if given.startswith("[") else given.partition(":")[0]
    reached = (request.get_extra_info("sockname") or (None,))[0]
    if not (name in names or name == reached or Address(name, 0).is_loopback):
        raise Denied(421, "the console does not go by that name; use the host in venue.console")


def _check_origin(request: web.Request) -> None:
    own = f"{request.scheme}://{request.host}".lower()
    foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if request.headers.get(hdrs.ORIGIN, own).lower() != own or (
        foreign and request.path.startswith("/api/")
    ):
        raise Denied(403, "requests from other sites are refused")
