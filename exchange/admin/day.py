"""Commands that move the clock and the phases, and halt trading."""

from functools import partial

from exchange.admin.groups import Group
from exchange.admin.table import CommandTable
from exchange.base import values
from exchange.base.refusal import Reason, Refusal
from exchange.base.units import Duration
from exchange.model.events import Phase
from exchange.refdata.markets import Clock
from exchange.refdata.schedule import STEPS
from exchange.trading.matching import interruption
from exchange.trading.phases import halts, timetable, transitions
from exchange.venue.venue import Venue

COMMANDS: CommandTable[Venue] = CommandTable(group=Group.DAY)

_LAST_YEAR = 2200
_STEP_HELP = {
    "pre-open": "Take orders for the opening auction",
    "auction": "Freeze the book ahead of the opening auction",
    "open": "Run the opening auction, then trade continuously",
    "closing-call": "Take orders for the closing auction",
    "close": "Run any closing auction, expire day orders and set closing prices",
}


def move(venue: Venue, name: str, *, phase: Phase) -> str:
    market = venue.matcher.market(name)
    transitions.check_move(market, phase)
    holiday = timetable.on_holiday(venue.matcher, market)
    if holiday and venue.setup.venue.clock is not Clock.MANUAL:  # T1
        raise Refusal(Reason.PHASE, f"{venue.timeline.today} is a holiday of {name}")
    day_is_over = market.phase is Phase.CLOSED and (
        holiday or market.closed_on == venue.timeline.today
    )
    if day_is_over and venue.setup.venue.clock is Clock.MANUAL:
        steps = venue.setup.markets[name].schedule.steps
        if phase is Phase.PRE_OPEN and steps and steps[0][1] is not phase:
            raise Refusal(Reason.PHASE, f"the next day of {name} has no pre-open; use open")
        venue.run_to(timetable.next_start(venue.matcher, market))
    if market.halted and phase is not Phase.CLOSED:
        halts.lift_market_halt(venue.matcher, market)
    elif phase is market.phase:
        return f"{name} is {phase}"  # the next day's schedule got there first
    transitions.move(venue.matcher, market, phase)
    return f"{name} is {phase}"


for _step, _phase in STEPS.items():
    COMMANDS.command(f"{_step} MARKET", _STEP_HELP[_step])(partial(move, phase=_phase))


@COMMANDS.command(
    "halt NAME [DURATION]",
    "Halt an instrument or a market until it is resumed, DURATION ends, or the market closes",
    duration=values.duration,
)
def halt(venue: Venue, name: str, duration: Duration | None = None) -> str:
    halts.halt(venue.matcher, name, duration)
    return f"{name} is halted"


@COMMANDS.command("resume NAME", "End the halt of an instrument or a market")
def resume(venue: Venue, name: str) -> str:
    halts.resume(venue.matcher, name)
    return f"{name} has resumed"


@COMMANDS.command("interrupt SYMBOL...", "Start a volatility auction in each of these instruments")
def interrupt(venue: Venue, *symbols: str) -> str:
    """D69: the operator may start a volatility auction in instruments that trade continuously."""
    listings = [venue.matcher.listing(symbol) for symbol in dict.fromkeys(symbols)]
    for listing in listings:
        if listing.phase is not Phase.CONTINUOUS:
            raise Refusal(Reason.PHASE, f"{listing.symbol} is {listing.phase}, not continuous")
    for listing in listings:
        interruption.interrupt(venue.matcher, listing, "called by the operator")
    return f"volatility auction in {', '.join(symbols)}"


@COMMANDS.command("advance DURATION", "Move a manual clock forward", duration=values.duration)
def advance(venue: Venue, duration: Duration) -> str:
    if venue.setup.venue.clock is not Clock.MANUAL:
        raise Refusal(Reason.NOT_PERMITTED, 'advance needs clock = "manual" in the venue file')
    arrival = venue.setup.calendar.local(venue.timeline.now + duration)
    if arrival.year > _LAST_YEAR:
        raise Refusal(Reason.INVALID, f"the clock stops in the year {_LAST_YEAR}")
    venue.run_to(venue.timeline.now + duration)
    return f"it is {arrival:%Y-%m-%d %H:%M:%S %Z}"
