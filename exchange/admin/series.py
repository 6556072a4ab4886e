"""Commands on products and their series (D19, D87-D89)."""

from exchange.admin.groups import Group
from exchange.admin.news import announce
from exchange.admin.table import CommandTable
from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import suggestion
from exchange.base.units import show_price
from exchange.products.futures import Contract, Option
from exchange.products.terms import ONE
from exchange.refdata.edits import with_settings
from exchange.refdata.products import Product
from exchange.trading.book.listing import Listing
from exchange.trading.phases import halts
from exchange.venue import changes
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.DERIVATIVES)


def _product(venue: Venue, name: str) -> Product:
    if (product := venue.setup.products.get(name)) is None:
        hint = suggestion(name, venue.setup.products)
        raise Refusal(Reason.UNKNOWN_SYMBOL, f"there is no product {name}{hint}")
    return product


def _series_of(venue: Venue, name: str) -> list[Listing]:
    _product(venue, name)
    return [
        each for each in venue.matcher.listings.values() if each.instrument.product_name == name
    ]


def options_on(venue: Venue, futures: list[str]) -> list[str]:
    return [
        symbol
        for symbol, each in venue.setup.instruments.items()
        if venue.setup.underlying(each) in futures
    ]


@COMMANDS.command("series [PRODUCT]", "Show the listed series and their terms", query=True)
def series(venue: Venue, name: str = "") -> str:
    listings = _series_of(venue, name) if name else venue.matcher.listings.values()
    return "\n".join(filter(None, map(_describe, listings))) or "none"


def _describe(listing: Listing) -> str:
    instrument = listing.instrument
    if not (isinstance(terms := instrument.terms, Contract) and instrument.life):
        return ""
    facts: dict[str, object] = {"product": instrument.product_name, "delivery": terms.delivery}
    if isinstance(terms, Option):
        facts |= {"right": terms.right, "strike": show_price(terms.strike)}
    state = "ended" if listing.state.ended else listing.phase
    facts |= {"mwh": terms.size // ONE, **instrument.life._asdict(), "state": state}
    return " ".join([listing.symbol, *(f"{key}={fact}" for key, fact in facts.items() if fact)])


def _set_listing(venue: Venue, name: str, listing: bool) -> None:
    changes.change(venue, with_settings(venue.document, "products", name, {"listing": listing}))


@COMMANDS.command(
    "stop-listing PRODUCT",
    "List no new series of a product; its listed series trade until they expire",
)
def stop_listing(venue: Venue, name: str) -> str:
    if not _product(venue, name).listing:
        raise Refusal(Reason.INVALID, f"{name} has stopped listing already")
    _set_listing(venue, name, False)
    return announce(venue, f"{name} lists no new series")


@COMMANDS.command("resume-listing PRODUCT", "List new series again, and any that were removed")
def resume_listing(venue: Venue, name: str) -> str:
    _product(venue, name)
    _set_listing(venue, name, True)
    removed = venue.register.removed
    venue.register.removed = {symbol: of for symbol, of in removed.items() if of != name}
    venue.list_series()
    return announce(venue, f"{name} lists new series")


@COMMANDS.command("suspend-product PRODUCT", "Suspend each series of a product, and any new one")
def suspend_product(venue: Venue, name: str) -> str:
    listings = _series_of(venue, name)
    if name in venue.register.suspended:
        raise Refusal(Reason.PHASE, f"{name} is already suspended")
    venue.register.suspended.append(name)
    for listing in listings:
        life = listing.instrument.life
        # D87: a month stops trading before it expires.
        to_expire = life and life.expiry >= venue.timeline.today
        held = to_expire and venue.house.open_interest(listing.symbol)
        if not listing.state.suspended and (held or not listing.state.ended):
            halts.suspend(venue.matcher, listing)
    return announce(venue, f"{name} is suspended")


@COMMANDS.command("reinstate-product PRODUCT", "End the suspension of each series of a product")
def reinstate_product(venue: Venue, name: str) -> str:
    listings = _series_of(venue, name)
    if name not in venue.register.suspended:
        raise Refusal(Reason.PHASE, f"{name} is not suspended")
    venue.register.suspended.remove(name)
    for listing in listings:
        if listing.state.suspended:
            halts.reinstate(venue.matcher, listing)
    return announce(venue, f"{name} is reinstated")


@COMMANDS.command(
    "delist-product PRODUCT", "Expire a product's series today, and settle their positions in cash"
)
def delist_product(venue: Venue, name: str) -> str:
    """D89: an option cannot outlive its future, so a future's options expire too."""
    own = [listing.symbol for listing in _series_of(venue, name)]
    symbols = [s for s in own + options_on(venue, own) if s not in venue.register.delisted]
    if not (symbols or venue.setup.products[name].listing):
        raise Refusal(Reason.INVALID, f"{name} is delisted already")
    _set_listing(venue, name, False)
    symbols = [symbol for symbol in symbols if symbol in venue.matcher.listings]
    for symbol in symbols:
        halts.end_trading(venue.matcher, venue.matcher.listings[symbol], "its product is delisted")
        venue.register.delisted[symbol] = venue.timeline.today
    venue.house.delist(symbols)
    return announce(venue, f"{name} is delisted; series expired: {len(symbols)}")
