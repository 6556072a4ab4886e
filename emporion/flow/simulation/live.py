"""A private venue on the wall clock, with its console and a simulated market, until a signal."""

import asyncio
import signal
from typing import Final

from emporion.errors import Failure
from emporion.flow.private.own import private_venue
from emporion.flow.simulation.market import simulate
from emporion.flow.target import target_of
from emporion.resources import BUNDLED_VENUE
from emporion_testkit import PrivateVenue
from gateway.session.settings import Role

_SETTINGS: Final = 'venue = { console = "127.0.0.1:0", sync = false }'
_RETRY_SECONDS: Final = 2


async def run_live() -> None:
    stop = asyncio.Event()
    for each in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(each, stop.set)
    with private_venue(BUNDLED_VENUE, _SETTINGS) as venue:
        print(_directions(venue), flush=True)
        while not stop.is_set():
            try:
                await simulate(venue, stop=stop)
            except (Failure, OSError) as error:
                # Ctrl-C reaches the venue too, and the operator may cut the simulator off.
                await asyncio.wait([asyncio.create_task(stop.wait())], timeout=_RETRY_SECONDS)
                if not (stop.is_set() or venue.running):
                    raise Failure(f"the venue has stopped:\n{venue.log}") from error
    print("The venue has stopped, and its records are deleted.")


def _directions(venue: PrivateVenue) -> str:
    operator = venue.login(venue.sessions(Role.OPERATOR)[0])
    trader = venue.login(venue.sessions(Role.TRADER)[0])
    symbols = " and ".join(target_of(venue).file.setup.instruments)
    return f"""\
A simulated market is trading {symbols}. Ctrl-C stops it.

Console   {venue.console_url}
          sign in as {operator.session} with the password {operator.password}
Terminal  {venue.address}, {trader.begin_string}
          SenderCompID {trader.session}, TargetCompID {operator.venue}, \
Password (554) {trader.password}
Commands  emporion ctl --connect {venue.address} status
"""
