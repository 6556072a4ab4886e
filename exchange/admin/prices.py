"""Commands that set official prices."""

from exchange.admin.day_ahead import describe_missing_hours
from exchange.admin.groups import Group
from exchange.admin.news import announce
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Price, show_price
from exchange.clearing.derivatives import final_price as finals
from exchange.clearing.derivatives import holdings
from exchange.products.futures import Future, Option
from exchange.trading.book.listing import Listing
from exchange.trading.phases import settlement_price
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.DERIVATIVES)


@COMMANDS.command(
    "settlement-price SYMBOL PRICE",
    "Set today's settlement price, before or after the close",
    price=values.signed_price,
)
def set_settlement_price(venue: Venue, symbol: str, price: Price) -> str:
    """D26: the operator may set the price. After the last trading day, this sets the final one."""
    listing, today = venue.matcher.listing(symbol), venue.timeline.today
    if (life := listing.instrument.life) and life.last_trading_day < today:
        return set_final_price(venue, symbol, price)
    if not settlement_price.applies(listing):
        facts = f'{symbol} closes at its last trade; give it closing_price = "settlement"'
        raise Refusal(Reason.INVALID, facts)
    _check_price(listing, price)
    replaced = settlement_price.choose(venue.matcher, listing, price)
    venue.follow_clearing()
    text = f"the settlement price of {symbol} for {today} is {show_price(price)}"
    return announce(venue, text, symbol=symbol) if replaced else f"{text}, from the close"


@COMMANDS.command(
    "final-price SYMBOL [PRICE]",
    "Show a future's final settlement price, or set it",
    price=values.signed_price,
)
def set_final_price(venue: Venue, symbol: str, price: Price | None = None) -> str:
    """D27: the final price is the mean day-ahead price, or the settlement price if it cascades."""
    listing, clearing, today = (
        venue.matcher.listing(symbol),
        venue.house.state,
        venue.timeline.today,
    )
    terms, life = listing.instrument.terms, listing.instrument.life
    if not isinstance(terms, Future) or life is None:
        raise Refusal(Reason.INVALID, f"{symbol} is not a future, so it has no final price")
    if terms.children:
        if price is None or today != life.expiry:
            facts = f"{symbol} cascades at its settlement price of {life.expiry}"
            raise Refusal(Reason.INVALID, facts)
        return set_settlement_price(venue, symbol, price)
    if price is None:
        if (found := finals.final_price(clearing, listing.instrument)) is None:
            raise Refusal(Reason.INVALID, describe_missing_hours(venue, symbol, terms))
        return f"the final price of {symbol} is {show_price(found)}"
    over = life.expiry < today and not venue.house.holds(symbol)
    if over or symbol in clearing.derivatives.expired:
        raise Refusal(Reason.TOO_LATE, f"{symbol} has expired and settled")
    _check_price(listing, price)
    clearing.day_ahead.finals[symbol] = price
    if today == life.expiry:  # it can be set again until the series expires
        holdings.mark(clearing, listing.instrument, price)
    clearing.changed()
    return announce(venue, f"the final price of {symbol} is {show_price(price)}", symbol=symbol)


def _check_price(listing: Listing, price: Price) -> None:
    """Day-ahead prices can be negative, so a future's price can be, even if its orders' cannot."""
    terms = listing.instrument.terms
    if price % (tick := listing.rules.tick.at(price)):
        raise Refusal(Reason.TICK, f"{show_price(price)} is not on the tick of {show_price(tick)}")
    if isinstance(terms, Option):
        if price < 0:
            raise Refusal(Reason.PRICE_BAND, f"{show_price(price)} is below zero")
    elif price <= 0 and not (isinstance(terms, Future) or listing.rules.allow_nonpositive_prices):
        raise Refusal(Reason.PRICE_BAND, f"{show_price(price)} is not above zero")
