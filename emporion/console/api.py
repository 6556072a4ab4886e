"""The routes under /api. All but signing in need an operator who has done so."""

import asyncio
import hmac
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from typing import Final, TypeAlias, TypeVar

from aiohttp import web
from msgspec import DecodeError, Struct, json

from emporion.console import commands, views
from emporion.console.guards import Denied, explain
from emporion.console.sign_in import SignIn, SignIns
from emporion.console.source import Source
from emporion.console.stored import Readers, report_file
from emporion.console.streams import Streams, Topic
from emporion.errors import BadInput, Failure
from emporion.reports.catalogue import REPORTS
from exchange.base.refusal import Refusal
from exchange.base.settings import suggestion
from gateway.session.authentication import Peer, names_in

T = TypeVar("T")

# Given the operator and a line, it answers or raises the refusal, once that is committed.
Runner: TypeAlias = Callable[[str, str], Awaitable[str]]

MOST_STREAMS: Final = 32
_CHECK_SECONDS: Final = 1  # how often a quiet stream asks whether its sign-in is still valid
_STALLED_SECONDS: Final = 30


class _Credentials(Struct):
    session: str
    password: str = ""


class _Command(Struct):
    line: str


class Api:
    def __init__(
        self, name: str, source: Source, streams: Streams, sign_ins: SignIns, run: Runner | None
    ) -> None:
        self._name = name
        self._source = source
        self._streams = streams
        self._sign_ins = sign_ins
        self._run = run
        self.readers = Readers()
        self.routes = [
            web.post("/api/login", self._login),
            web.post("/api/logout", self._logout),
            web.get("/api/me", self._me),
            web.get("/api/live/{name}", self._live, allow_head=False),
            web.get("/api/stored/{name}", self._stored),
            web.get("/api/download/{name}", self._download),
            web.get("/api/commands", self._commands),
            web.post("/api/command", self._command),
        ]

    async def _login(self, request: web.Request) -> web.Response:
        given = await _body(request, _Credentials)
        try:
            sign_in = await self._sign_ins.begin(given.session, given.password, _peer(request))
        except TimeoutError:
            raise Denied(503, "too many sign-ins are waiting; try again") from None
        if sign_in is None:
            raise Denied(401, "unknown operator or wrong password")
        response = self._describe(sign_in)
        response.set_cookie(
            _cookie(request),
            sign_in.cookie,
            httponly=True,
            samesite="Strict",
            secure=request.secure,
        )
        return response

    async def _logout(self, request: web.Request) -> web.Response:
        self._sign_ins.end(self._operator(request))
        response = _json({})
        response.del_cookie(_cookie(request))
        return response

    async def _me(self, request: web.Request) -> web.Response:
        return self._describe(self._operator(request))

    async def _live(self, request: web.Request) -> web.StreamResponse:
        self._operator(request)
        view = _named(request, views.LIVE, "view")
        if len(self._streams) >= MOST_STREAMS:
            raise Denied(503, "too many live views are open; close a console")
        with self._streams.follow(view, request.query) as (topic, changed):
            await changed.wait()
            if isinstance(topic.shown, Exception):
                raise Denied(*explain(topic.shown))
            response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
            await response.prepare(request)
            try:
                await self._stream(request, response, topic, changed)
            except TimeoutError:
                if request.transport:
                    request.transport.abort()
        return response

    async def _stream(
        self, request: web.Request, out: web.StreamResponse, topic: Topic, changed: asyncio.Event
    ) -> None:
        """Send a view until the sign-in ends or the view fails. The browser's retry learns why."""
        while isinstance(topic.shown, bytes) and self._find(request):
            if changed.is_set():
                changed.clear()
                async with asyncio.timeout(_STALLED_SECONDS):
                    await out.write(b"data: %s\n\n" % topic.shown)
            with suppress(TimeoutError):
                async with asyncio.timeout(_CHECK_SECONDS):
                    await changed.wait()

    async def _stored(self, request: web.Request) -> web.Response:
        self._operator(request)
        view, folder = _named(request, views.STORED, "view"), self._source.folder
        body = await self.readers.run(lambda: json.encode(view(folder, request.query)))
        return web.Response(body=body, content_type="application/json")

    async def _download(self, request: web.Request) -> web.Response:
        self._operator(request)
        _named(request, REPORTS, "report")
        name, folder = request.match_info["name"], self._source.folder
        file = await self.readers.run(lambda: report_file(name, folder, request.query))
        saved_as = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
        return web.Response(body=file, content_type="text/csv", charset="utf-8", headers=saved_as)

    async def _commands(self, request: web.Request) -> web.Response:
        self._operator(request)
        return _json(commands.listing())

    async def _command(self, request: web.Request) -> web.Response:
        self._operator(request)
        line = (await _body(request, _Command)).line.strip()
        operator = self._operator(request)  # the body may have been slow to come
        if self._run is None:
            raise Denied(403, "this console is read-only")
        if not line or not line.isprintable():
            raise BadInput("a command is one line of text; try help")
        try:
            return _json({"ok": True, "text": await self._run(operator.settings.name, line)})
        except Refusal as refusal:
            return _json({"ok": False, "text": str(refusal)})
        except Failure as failure:
            raise Denied(503, str(failure)) from None

    def _find(self, request: web.Request) -> SignIn | None:
        return self._sign_ins.find(request.cookies.get(_cookie(request), ""), _peer(request))

    def _operator(self, request: web.Request) -> SignIn:
        if (sign_in := self._find(request)) is None:
            raise Denied(401, "sign in first")
        offered = request.headers.get("X-CSRF-Token", "").encode(errors="replace")
        if request.method == "POST" and not hmac.compare_digest(offered, sign_in.token.encode()):
            raise Denied(403, "X-CSRF-Token is missing or wrong; reload the page")
        return sign_in

    def _describe(self, sign_in: SignIn) -> web.Response:
        who = {"name": sign_in.settings.name, "venue": self._name, "csrf": sign_in.token}
        return _json({**who, "read_only": self._run is None})


def _json(value: object) -> web.Response:
    return web.Response(body=json.encode(value), content_type="application/json")


def _cookie(request: web.Request) -> str:
    """Browsers share cookies among a host's ports, and two venues may be side by side."""
    return f"emporion-{(request.get_extra_info('sockname') or ('', 0))[1]}"


def _peer(request: web.Request) -> Peer:
    return Peer(request.remote or "unknown", names_in(request.get_extra_info("peercert") or {}))


def _named(request: web.Request, among: Mapping[str, T], kind: str) -> T:
    if (name := request.match_info["name"]) not in among:
        raise Denied(404, f"there is no {kind} {name[:64]}{suggestion(name[:64], among)}")
    return among[name]


async def _body(request: web.Request, shape: type[T]) -> T:
    if request.content_type != "application/json":  # which no other site's form can send
        raise Denied(415, "expected application/json")
    try:
        return json.decode(await request.read(), type=shape)
    except (DecodeError, UnicodeError, RecursionError) as error:
        raise BadInput(f"the request cannot be read: {error}") from None
