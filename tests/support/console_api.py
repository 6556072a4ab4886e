"""A client of the console's API, which keeps its cookie and token as the pages do."""

import asyncio
import json
from contextlib import asynccontextmanager

from aiohttp import ClientSession, CookieJar

WITH_CONSOLE = 'venue.console = "127.0.0.1:0"\n'


@asynccontextmanager
async def visiting(url, **options):
    async with ClientSession(url, cookie_jar=CookieJar(unsafe=True), **options) as web:
        yield web


async def sign_in(web, session="OPS", password="ops-secret"):
    response = await web.post("/api/login", json={"session": session, "password": password})
    if response.ok:
        web.headers["X-CSRF-Token"] = (await response.json())["csrf"]
    return response


async def command(web, line):
    return await (await web.post("/api/command", json={"line": line})).json()


async def next_view(stream):
    """None once the stream has ended."""
    event = await asyncio.wait_for(stream.content.readuntil(b"\n\n"), 20)
    return json.loads(event.removeprefix(b"data: ")) if event else None
