"""Commands that announce dividends and splits."""

from datetime import date

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Price, show_price
from exchange.model.events import Announced
from exchange.products.actions import Action, Split, read_split
from exchange.products.shares import Share
from exchange.refdata.edits import with_settings
from exchange.trading.book.listing import Listing
from exchange.trading.phases.entitlements import begun_on
from exchange.venue import changes
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.INSTRUMENTS)


@COMMANDS.command(
    "dividend SYMBOL AMOUNT RECORD_DATE",
    "Announce a dividend of an amount for each share",
    amount=values.price,
    record_date=values.day,
)
def dividend(venue: Venue, symbol: str, amount: Price, record_date: date) -> str:
    listing = venue.matcher.listing(symbol)
    if amount >= (price := listing.last_or_reference):
        facts = f"{show_price(amount)} is not below the price of {show_price(price)}"
        raise Refusal(Reason.INVALID, facts)
    return _add(venue, listing, Action(record_date=record_date, dividend=amount))


@COMMANDS.command(
    "split SYMBOL RATIO RECORD_DATE",
    "Announce a split of new shares for old, such as 2:1",
    ratio=read_split,
    record_date=values.day,
)
def split(venue: Venue, symbol: str, ratio: Split, record_date: date) -> str:
    return _add(venue, venue.matcher.listing(symbol), Action(record_date=record_date, split=ratio))


@COMMANDS.command(
    "call-off SYMBOL RECORD_DATE",
    "Withdraw a dividend or a split before its ex-date",
    record_date=values.day,
)
def call_off(venue: Venue, symbol: str, record_date: date) -> str:
    listing = venue.matcher.listing(symbol)
    actions = _share(listing).actions
    if not (gone := [each for each in actions if each.record_date == record_date]):
        raise Refusal(Reason.INVALID, f"{symbol} has no action with the record date {record_date}")
    _coming_ex_date(venue, listing, gone[0])
    text = f"{symbol}: the {' and the '.join(map(str, gone))} for {record_date} will not take place"
    return _announce(venue, symbol, [each for each in actions if each not in gone], text)


def _add(venue: Venue, listing: Listing, action: Action) -> str:
    ex_date = _coming_ex_date(venue, listing, action)
    text = f"{listing.symbol}: {action}, ex-date {ex_date}, record date {action.record_date}"
    return _announce(venue, listing.symbol, [*_share(listing).actions, action], text)


def _share(listing: Listing) -> Share:
    if not isinstance(terms := listing.instrument.terms, Share):
        facts = f"{listing.symbol} is a {listing.instrument.type}, not a share or a warrant"
        raise Refusal(Reason.INVALID, facts)
    return terms


def _coming_ex_date(venue: Venue, listing: Listing, action: Action) -> date:
    _share(listing)
    if begun := begun_on(venue.matcher, listing, listing.instrument, action):
        raise Refusal(Reason.TOO_LATE, f"its ex-date of {begun} has begun")
    return listing.instrument.entitlement(action).ex_date


def _announce(venue: Venue, symbol: str, actions: list[Action], text: str) -> str:
    written = {"actions": [action.as_table() for action in actions]}
    changes.change(venue, with_settings(venue.document, "instruments", symbol, written))
    venue.events.append(Announced(venue.timeline.now, text, symbol))
    return text
