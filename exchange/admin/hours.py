"""Commands that change a market's hours and calendar."""

from datetime import date, timedelta

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import SECOND, Duration, Time
from exchange.model.events import Announced, Phase
from exchange.refdata.edits import with_settings
from exchange.trading.book.listing_state import MarketState
from exchange.trading.phases import timetable
from exchange.venue import changes
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.DAY)

_START = (Phase.PRE_OPEN, Phase.OPENING_AUCTION, Phase.CONTINUOUS)
_END = (Phase.CLOSING_CALL, Phase.CLOSED)
_LONGEST_CLOSURE = 366  # days, in one command


@COMMANDS.command(
    "extend MARKET DURATION", "Close a market later today", duration=values.positive_duration
)
def extend(venue: Venue, name: str, duration: Duration) -> str:
    """T2: lost time can always be added back. Only time beyond it is capped and needs notice."""
    market, now = venue.matcher.market(name), venue.timeline.now
    setup, close = venue.setup.markets[name], _times_left(venue, market)[Phase.CLOSED]
    lost = market.lost + (now - market.halted_at if market.halted else 0)
    beyond_lost = market.extended + duration - lost
    if setup.max_extension is not None and beyond_lost > setup.max_extension:
        left = _span(max(setup.max_extension + lost - market.extended, 0))
        raise Refusal(Reason.NOT_PERMITTED, f"{name} can be extended by at most {left} more today")
    if beyond_lost > 0 and close - now < setup.extension_notice:
        notice, end = _span(setup.extension_notice), _clock(venue, name, close)
        raise Refusal(Reason.TOO_LATE, f"an extension needs {notice} of notice before {end}")
    latest = close + duration + setup.schedule_random_end
    if latest >= venue.setup.calendar.end_of(venue.timeline.today):
        raise Refusal(Reason.INVALID, f"{name} must close before the venue's midnight")
    market.extended += duration
    timetable.put_off(venue.matcher, market, _END, duration)
    return _announce(venue, f"{name} closes at {_clock(venue, name, close + duration)} today")


@COMMANDS.command(
    "delay MARKET DURATION", "Open a market later today", duration=values.positive_duration
)
def delay(venue: Venue, name: str, duration: Duration) -> str:
    """D15: the closing time does not move, and `extend` may add the lost time back (T2)."""
    market = venue.matcher.market(name)
    times = _times_left(venue, market)
    if market.phase in (Phase.CONTINUOUS, Phase.CLOSING_CALL):
        raise Refusal(Reason.TOO_LATE, f"{name} has opened; halt it instead")
    opens = times[Phase.CONTINUOUS] + duration
    ends = min(times[phase] for phase in _END if phase in times)
    if opens + venue.setup.markets[name].schedule_random_end >= ends:
        facts = f"continuous trading in {name} ends at {_clock(venue, name, ends)}; extend it first"
        raise Refusal(Reason.INVALID, facts)
    if opens <= venue.timeline.now:
        raise Refusal(Reason.TOO_LATE, f"{_clock(venue, name, opens)} has passed")
    market.lost += duration
    timetable.put_off(venue.matcher, market, _START, duration)
    return _announce(venue, f"{name} opens at {_clock(venue, name, opens)} today")


@COMMANDS.command(
    "holiday MARKET FIRST [LAST]",
    "Close a market on a date, or on every date from the first to the last",
    first=values.day,
    last=values.day,
)
def holiday(venue: Venue, name: str, first: date, last: date | None = None) -> str:
    """D13, D15: the exchange may amend its calendar, and may close for several days."""
    market, today, last = venue.matcher.market(name), venue.timeline.today, last or first
    setup = venue.setup.markets[name]
    if not 0 <= (last - first).days < _LONGEST_CLOSURE:
        raise Refusal(Reason.INVALID, f"{last} is not in the year that starts on {first}")
    if first < today or (first == today and timetable.has_begun(venue.matcher, market)):
        raise Refusal(Reason.TOO_LATE, f"{first} has begun for {name}; close or halt it instead")
    days = (first + timedelta(days=n) for n in range((last - first).days + 1))
    when = f"on {first}" if first == last else f"from {first} to {last}"
    if not (added := set(filter(setup.calendar.is_business_day, days))):
        raise Refusal(Reason.INVALID, f"{name} is already closed {when}")
    declared = {"declared_holidays": sorted(map(str, setup.declared_holidays | added))}
    changes.change(venue, with_settings(venue.document, "markets", name, declared))
    return _announce(venue, f"{name} is closed {when}")


def _times_left(venue: Venue, market: MarketState) -> dict[Phase, Time]:
    """Today's published times, for a market whose day is not over."""
    if not (times := timetable.published_times(venue.matcher, market)):
        raise Refusal(Reason.PHASE, f"{market.name} has no scheduled times today")
    over = market.closed_on == venue.timeline.today or times[Phase.CLOSED] <= venue.timeline.now
    if market.phase is Phase.CLOSED and over:
        raise Refusal(Reason.TOO_LATE, f"{market.name} has closed for the day")
    if times[Phase.CLOSED] <= venue.timeline.now:
        raise Refusal(Reason.TOO_LATE, f"{market.name} is past its closing time")
    return times


def _announce(venue: Venue, text: str) -> str:
    venue.events.append(Announced(venue.timeline.now, text))
    return text


def _clock(venue: Venue, market: str, moment: Time) -> str:
    return f"{venue.setup.markets[market].calendar.local(moment):%H:%M:%S %Z}"


def _span(duration: Duration) -> str:
    minutes, seconds = divmod(duration // SECOND, 60)
    return f"{minutes}m{seconds}s" if seconds else f"{minutes}m"
