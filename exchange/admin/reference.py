"""Commands that change instruments, markets and members."""

from collections.abc import Sequence

from exchange.admin.assignments import read_assignments
from exchange.admin.credit import check_limit, check_limits, limits_from_clearing
from exchange.admin.groups import Group
from exchange.admin.news import announce
from exchange.admin.series import options_on
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Duration
from exchange.refdata.edits import with_settings
from exchange.trading.matching import limits
from exchange.trading.phases import halts
from exchange.venue import changes
from exchange.venue.venue import Venue, checked_setup

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.INSTRUMENTS)

SECTIONS = {"instrument": "instruments", "market": "markets", "member": "members"}


def _add(venue: Venue, section: str, name: str, words: Sequence[str]) -> None:
    if name in venue.document.get(section, {}):
        raise Refusal(Reason.INVALID, f"{section}.{name}: it exists already; change it with set")
    changes.change(venue, with_settings(venue.document, section, name, read_assignments(words)))


@COMMANDS.command(
    "list SYMBOL KEY=VALUE...", "List an instrument; it needs a market and a reference_price"
)
def list_instrument(venue: Venue, symbol: str, *words: str) -> str:
    _add(venue, "instruments", symbol, words)
    return announce(venue, f"{symbol} is listed", symbol=symbol)


@COMMANDS.command("delist SYMBOL", "Remove an instrument that has no open orders or positions")
def delist(venue: Venue, symbol: str) -> str:
    """D88: a future's options are delisted with it, and no product lists them again."""
    if symbol in venue.setup.products and symbol not in venue.setup.instruments:
        raise Refusal(Reason.INVALID, f"{symbol} is a product; use delist-product")
    venue.matcher.listing(symbol)
    gone = {
        s: venue.setup.instruments[s].product_name for s in (symbol, *options_on(venue, [symbol]))
    }
    kept = {
        name: table for name, table in venue.document["instruments"].items() if name not in gone
    }
    document = {**venue.document, "instruments": kept}
    setup = changes.checked(venue, document)
    for name, product in gone.items():
        venue.register.delisted.pop(name, None)
        if product:
            venue.register.removed[name] = product
    venue.adopt(document, setup)
    venue.list_series()
    return announce(venue, f"{symbol} is delisted")


@COMMANDS.command(
    "suspend SYMBOL", "Suspend an instrument until it is reinstated; it takes only cancellations"
)
def suspend(venue: Venue, symbol: str) -> str:
    halts.suspend(venue.matcher, venue.matcher.listing(symbol))
    return announce(venue, f"{symbol} is suspended", symbol=symbol)


@COMMANDS.command("reinstate SYMBOL", "End a suspension, with an auction if the market is open")
def reinstate(venue: Venue, symbol: str) -> str:
    halts.reinstate(venue.matcher, venue.matcher.listing(symbol))
    return announce(venue, f"{symbol} is reinstated", symbol=symbol)


@COMMANDS.command("add-member MEMBER [KEY=VALUE...]", "Admit a member", group=Group.MEMBERS)
def add_member(venue: Venue, member: str, *words: str) -> str:
    _add(venue, "members", member, words)
    return f"{member} is a member"


@COMMANDS.command(
    "set KIND NAME KEY=VALUE...",
    "Change an instrument, a market or a member",
    group=Group.CONFIGURATION,
)
def set_keys(venue: Venue, kind: str, name: str, *words: str) -> str:
    """The server's own `set` finds the kind and calls this. It changes sessions itself."""
    if name not in venue.document.get(section := SECTIONS.get(kind, ""), {}):
        raise Refusal(Reason.INVALID, f"there is no {kind} {name}")
    settings = read_assignments(words)
    document = with_settings(venue.document, section, name, settings)
    if kind == "member" and "credit_limit" in settings:
        member = checked_setup(document).members[name]
        if member.limit_from_clearing:
            check_limits(venue, limits_from_clearing(venue, name))
        else:
            check_limit(venue, name, member.credit_limit)
    changes.change(venue, document)
    if kind == "instrument" and "reference_price" in settings:
        # The document may hold this price already, from before a close moved the reference.
        listing = venue.matcher.listings[name]
        listing.state.reference = listing.instrument.reference_price
        listing.state.limit_centre = None
        limits.limits_changed(venue.matcher, listing)
    return announce(
        venue,
        f"{kind} {name} now has {' '.join(words)}",
        symbol=name if kind == "instrument" else "",
        member=name if kind == "member" else "",
    )


@COMMANDS.command(
    "lift-band SYMBOL DURATION",
    "Lift the daily limits for a time, until the close at most",
    duration=values.positive_duration,
)
def lift_band(venue: Venue, symbol: str, duration: Duration) -> str:
    """T9: the operator may lift an instrument's daily limits for a time."""
    listing = venue.matcher.listing(symbol)
    if listing.rules.daily_limit is None:
        raise Refusal(Reason.INVALID, f"{symbol} has no daily limits")
    limits.lift(venue.matcher, listing, duration)
    until = venue.setup.calendar.local(venue.timeline.now + duration)
    text = f"the limits of {symbol} are lifted until {until:%Y-%m-%d %H:%M:%S %Z}"
    return announce(venue, text, symbol=symbol)


@COMMANDS.command(
    "disregard SYMBOL",
    "Ignore a new listing's prices so far, so that its next trade sets its daily limits",
)
def disregard(venue: Venue, symbol: str) -> str:
    """T9: the trades so far remain valid, but their prices no longer set the limits."""
    listing = venue.matcher.listing(symbol)
    state, instrument = listing.state, listing.instrument
    if not instrument.new_listing or state.reference != instrument.reference_price:
        raise Refusal(Reason.INVALID, f"{symbol} is not a new listing on its first day of trades")
    if state.last is None:
        raise Refusal(Reason.INVALID, f"{symbol} has no trade to disregard")
    state.unpriced = True
    state.last = state.last_continuous = state.auction_price = state.limit_centre = None
    limits.limits_changed(venue.matcher, listing)
    return announce(venue, f"{symbol} has no band until its next trade", symbol=symbol)
