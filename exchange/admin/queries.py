"""Commands that show the state of the venue and change nothing."""

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base.units import show_money, show_price
from exchange.trading.book.bands import UNBOUNDED, Band
from exchange.trading.book.listing import Listing
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.GENERAL)


@COMMANDS.command(
    "status [SYMBOL]", "Show the time and phases, or one instrument's prices and bands", query=True
)
def status(venue: Venue, symbol: str | None = None) -> str:
    if symbol is not None:
        return _describe(venue.matcher.listing(symbol))
    now = venue.setup.calendar.local(venue.timeline.now)
    matcher = venue.matcher
    return "\n".join(
        [
            f"it is {now:%Y-%m-%d %H:%M:%S %Z}, trade date {venue.timeline.today}",
            *(f"{name} is {market.shown_phase}" for name, market in matcher.markets.items()),
            *(
                f"{name} is {listing.phase}"
                for name, listing in matcher.listings.items()
                if listing.phase is not listing.market.shown_phase
            ),
        ]
    )


def _describe(listing: Listing) -> str:
    last = "none" if listing.state.last is None else show_price(listing.state.last)
    return (
        f"{listing.symbol} is {listing.phase}, reference {show_price(listing.state.reference)}, "
        f"last {last}, limits {_edges(listing.limits)}, static band {_edges(listing.static_band)}, "
        f"dynamic band {_edges(listing.dynamic_band)}"
    )


def _edges(band: Band) -> str:
    return "none" if band == UNBOUNDED else f"{show_price(band.low)}-{show_price(band.high)}"


@COMMANDS.command("book SYMBOL", "Show the quantity at each price, best first", query=True)
def book(venue: Venue, symbol: str) -> str:
    lines = [
        f"{side.side.name.lower()} {level.quantity} @ "
        + ("market" if level.price is None else show_price(level.price))
        for side in venue.matcher.listing(symbol).book.sides
        for level in side
    ]
    return "\n".join(lines) or "empty"


@COMMANDS.command(
    "obligations",
    "Show what each clearing member receives (+) or delivers (-)",
    group=Group.SETTLEMENT,
    query=True,
)
def obligations(venue: Venue) -> str:
    currency = venue.setup.venue.currency
    lines = [
        " ".join([*map(str, key), show_money(net) if key.asset == currency else str(net)])
        for key, net in sorted(venue.house.state.positions.obligations.items())
    ]
    return "\n".join(lines) or "none"
