"""A real server process, killed again and again while members trade."""

import asyncio
import multiprocessing
import os
import sys
import threading
from collections import Counter
from contextlib import closing
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from random import Random
from typing import Final

from emporion import logs
from emporion.config.venue_file import load_venue
from emporion.errors import Failure
from emporion.flow.target import target_of
from emporion.server.serve import Launch, serve
from emporion_testkit import PrivateVenue
from gateway.session.address import Address
from tools.chaos.crowd import SETTINGS, Crowd, Outcome

_ROUNDS_A_DAY: Final = 10
_LONGEST_LIFE: Final = 0.15  # seconds, from when trading is seen to be under way
_PATIENCE_SECONDS: Final = 120

# Each server is forked from a process that has only imported it: imports are most of a start.
_FORKS: Final = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__])


async def kill_rounds(rounds: int, seed: int) -> Outcome:
    random, tally = Random(seed), Counter[str]()
    with closing(PrivateVenue(settings=SETTINGS | {"venue": {"sync": True}})) as venue:
        server = _start(venue)
        try:
            crowd = Crowd(target_of(venue).file, [venue.address], seed)
            async with crowd.trading():
                for number in range(1, rounds + 1):
                    await _under_way(crowd)
                    if number % _ROUNDS_A_DAY == 0 and number < rounds:
                        await crowd.next_day()
                    await asyncio.sleep(random.uniform(0, _LONGEST_LIFE))
                    _kill(server)
                    tally["kills"] += 1
                    server = await asyncio.to_thread(_start, venue)
                await _under_way(crowd)
            await crowd.finish()
            return crowd.outcome(venue.report("obligations"), tally)
        finally:
            _kill(server)


async def _under_way(crowd: Crowd) -> None:
    heard = [(each, len(each.transcript.received)) for each in crowd.traders]
    async with asyncio.timeout(_PATIENCE_SECONDS):
        while not all(each.logged_on and len(each.transcript.received) > n for each, n in heard):
            await asyncio.sleep(0.005)


def _start(venue: PrivateVenue) -> BaseProcess:
    listen = Address(*venue.address)
    ready, tell = _FORKS.Pipe(duplex=False)
    server = _FORKS.Process(target=_serve, args=(venue.folder, listen, tell), daemon=True)
    with ready:
        with tell:
            server.start()
        try:
            venue.address = ready.recv()
        except EOFError:
            raise Failure(f"the venue did not start:\n{venue.log[-2000:]}") from None
    return server


def _kill(server: BaseProcess) -> None:
    server.kill()
    server.join()


def _serve(folder: Path, listen: Address, tell: Connection) -> None:
    with (folder / "log").open("a") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    logs.configure()
    serve(Launch(load_venue(folder / "venue.toml"), folder / "data", listen, tell.send))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
