"""The data behind the console's pages. Prices and money are text, and times are milliseconds."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Final

from emporion.console.source import Source
from emporion.console.views import clearing, fix_log, instrument, market, members, trades

# From memory, on the trading thread: each bounds its work.
LIVE: Final[dict[str, Callable[[Source, Mapping[str, str]], object]]] = {
    "clock": market.clock,
    "market": market.market,
    "instrument": instrument.instrument,
    "members": members.members,
}
# From the data folder, on a worker thread.
STORED: Final[dict[str, Callable[[Path, Mapping[str, str]], object]]] = {
    "trades": trades.trades,
    "log": fix_log.fix_log,
    "clearing": clearing.clearing,
}
