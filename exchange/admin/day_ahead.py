"""Commands that load day-ahead prices."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Final
from zlib import crc32
from zoneinfo import ZoneInfo

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import HOUR, Price, Time, divide_half_up, show_price, to_datetime, to_time
from exchange.clearing.derivatives import final_price as finals
from exchange.clearing.derivatives.day_ahead import Hours, Load
from exchange.products.delivery import read_period
from exchange.products.futures import Future
from exchange.refdata.setup import Setup
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.DERIVATIVES)

_HOURS_IN_A_PART: Final = 500  # far inside a frame, whatever the prices
_MOST_HOURS: Final = 10 * 366 * 24
_UTC_HOUR: Final = "%Y-%m-%dT%HZ"


def _days(word: str) -> tuple[date, date]:
    try:
        period = read_period(word)
    except ValueError:
        return values.day(word), values.day(word)
    return period.first, period.last


@COMMANDS.command(
    "day-ahead WHEN PRICE...",
    "Load day-ahead prices for a month or a day: one price, or one for each hour or quarter hour",
    when=_days,
    price=values.signed_price,
)
def day_ahead(venue: Venue, when: tuple[date, date], *prices: Price) -> str:
    calendar = Calendar(delivery_zone(venue.setup), frozenset())
    hours = range(calendar.end_of(when[0] - timedelta(days=1)), calendar.end_of(when[1]), HOUR)
    count = len(hours)
    if len(prices) not in (1, count, 4 * count):
        facts = f"that is {count} hours; give 1, {count} or {4 * count} prices, not {len(prices)}"
        raise Refusal(Reason.INVALID, facts)
    if len(prices) == 4 * count:
        prices = tuple(divide_half_up(sum(prices[n : n + 4]), 4) for n in range(0, 4 * count, 4))
    return _take(venue, list(zip(hours, prices * (count // len(prices)), strict=True)))


def _utc_hour(word: str) -> Time:
    try:
        moment = datetime.strptime(word, _UTC_HOUR).replace(tzinfo=UTC)
    except ValueError:
        raise ValueError(f"{word!r} is not an hour such as 2027-03-01T23Z") from None
    values.day(moment.date().isoformat())
    return to_time(moment)


@COMMANDS.command(
    "day-ahead-part LOAD HOUR PRICE...",
    "Add hourly prices, from a UTC hour on, to a pending load; `emporion day-ahead` sends this",
    load=values.name,
    hour=_utc_hour,
    price=values.signed_price,
)
def day_ahead_part(venue: Venue, name: str, first: Time, *prices: Price) -> str:
    state = venue.house.state.day_ahead
    load = state.load
    if load is None or load.name != name:
        load = Load(name, venue.timeline.today, Hours())
    if 24 * len(load.hours.days) + len(prices) > _MOST_HOURS:
        raise Refusal(Reason.INVALID, "a load may hold ten years of prices at most")
    load.hours.put((first + n * HOUR, price) for n, price in enumerate(prices))
    state.load = load
    return f"{len(prices)} hours are held for {name}"


@COMMANDS.command(
    "day-ahead-load LOAD HOURS",
    "Apply a pending load of day-ahead prices, if it has exactly HOURS hours",
    hours=values.whole(1, _MOST_HOURS),
)
def day_ahead_load(venue: Venue, name: str, hours: int) -> str:
    state = venue.house.state.day_ahead
    prices = state.load.hours.prices() if state.load and state.load.name == name else []
    if len(prices) != hours:
        facts = f"{len(prices)} of the {hours} hours of {name} have come; send them again"
        raise Refusal(Reason.INVALID, facts)
    state.load = None
    return _take(venue, sorted(prices))


def load_lines(prices: Mapping[Time, Price]) -> list[str]:
    """The commands that load consecutive hours. Either all the hours are loaded, or none."""
    hours = sorted(prices.items())
    name = f"L{crc32(repr(hours).encode()):08x}"
    lines = []
    for _, numbered in groupby(enumerate(hours), lambda each: each[0] // _HOURS_IN_A_PART):
        part = [hour for _, hour in numbered]
        formatted = " ".join(show_price(price) for _, price in part)
        lines.append(f"day-ahead-part {name} {to_datetime(part[0][0]):{_UTC_HOUR}} {formatted}")
    return [*lines, f"day-ahead-load {name} {len(hours)}"]


def delivery_zone(setup: Setup) -> ZoneInfo:
    """The first future's time zone. With no future listed, a product's zone or the default."""
    zones = (
        *(
            e.terms.delivery_timezone
            for e in setup.instruments.values()
            if isinstance(e.terms, Future)
        ),
        *(
            values.zone(z)
            for p in setup.products.values()
            if (z := p.shared.get("delivery_timezone"))
        ),
    )
    return zones[0] if zones else ZoneInfo("Europe/Brussels")


def _take(venue: Venue, prices: Sequence[tuple[Time, Price]]) -> str:
    """Store the prices. The answer gives the final price of each future that they affect."""
    clearing = venue.house.state
    clearing.day_ahead.hours.put(prices)
    finals.forget_unneeded(clearing)
    clearing.changed()
    kept = [hour for hour, _ in prices if clearing.day_ahead.hours.at(hour) is not None]
    lines = [f"{len(kept)} hours of day-ahead prices are loaded"]
    if len(kept) < len(prices):
        lines[0] += f"; no series needs the {len(prices) - len(kept)} before them"
    for symbol, instrument in venue.setup.instruments.items():
        terms = instrument.terms
        if not kept or not isinstance(terms, Future) or terms.children:
            continue
        if any(kept[0] <= hour <= kept[-1] for hour in terms.load.hours(terms.delivery)):
            price = finals.final_price(clearing, instrument)
            if price is None:
                lines.append(describe_missing_hours(venue, symbol, terms))
            else:
                lines.append(f"the final price of {symbol} is {show_price(price)}")
    return "\n".join(lines)


def describe_missing_hours(venue: Venue, symbol: str, terms: Future) -> str:
    first, *more = finals.missing_hours(venue.house.state, terms)
    hour = f"{to_datetime(first).astimezone(terms.delivery_timezone):%Y-%m-%d %H:%M %Z}"
    return f"{symbol} has no day-ahead price for {hour}" + f", nor {len(more)} later hours" * bool(
        more
    )
