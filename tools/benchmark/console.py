"""The order rate with a signed-in console that streams every live view and polls the trades."""

import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from http.client import HTTPConnection, HTTPResponse
from statistics import median
from threading import Event
from typing import Final

from emporion.console.views import LIVE
from tools.benchmark.measure import Row, Scale, note
from tools.benchmark.rates import top_rate
from tools.benchmark.servers import QUOTED, Emporion, drive, emporion, flow

_MOST_LOST: Final = 0.1
_POLL_SECONDS: Final = 1


def console(scale: Scale) -> list[Row]:
    shares = []
    for _ in range(scale.of(5, 1)):
        alone = top_rate(scale)
        with emporion(console=True) as venue, _watching(venue):
            watched = drive(venue.logins, flow(), alone.orders)
        shares.append(watched.rate / alone.rate)
        note(f"no console {alone.rate:,.0f}/s, watched {watched.rate:,.0f}/s")
    share, target = median(shares), f"Over {1 - _MOST_LOST:.0%} of the rate with none"
    return [Row("Orders a second with a console", target, f"{share:.0%}", share > 1 - _MOST_LOST)]


@contextmanager
def _watching(venue: Emporion) -> Iterator[None]:
    host = venue.wait_for("console on").removeprefix("http://")

    def ask(path: str, headers: dict[str, str], body: str | None = None) -> HTTPResponse:
        connection = HTTPConnection(host)
        connection.request("POST" if body else "GET", path, body, headers)
        if (response := connection.getresponse()).status != 200:
            raise SystemExit(f"the console refused {path}: {response.read()!r}")
        return response

    credentials = json.dumps({"session": "OPS", "password": venue.target().login("OPS").password})
    signed_in = ask("/api/login", {"Content-Type": "application/json"}, credentials)
    cookie = {"Cookie": signed_in.headers["Set-Cookie"].partition(";")[0]}
    streams = [ask(f"/api/live/{name}?symbol={QUOTED.symbol}", cookie) for name in LIVE]
    over = Event()

    def poll() -> None:  # as the instrument's page does
        while not over.wait(_POLL_SECONDS):
            ask(f"/api/stored/trades?symbol={QUOTED.symbol}", cookie).read()

    with ThreadPoolExecutor(len(streams) + 1) as pool:
        polling = pool.submit(poll)
        updates = [pool.submit(_count, stream) for stream in streams]
        try:
            yield
        finally:
            over.set()
            wait([polling])
            venue.kill()  # which ends the streams
    polling.result()
    note(f"{sum(each.result() for each in updates)} updates on {len(streams)} streams")


def _count(stream: HTTPResponse) -> int:
    return sum(line.startswith(b"data:") for line in stream)
