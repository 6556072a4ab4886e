"""Markets that move by themselves: on their schedule, and over midnight."""

from exchange.events import Phase
from exchange.timeline import Alarm
from exchange.trading.floor import Floor
from exchange.trading.listing_state import MarketState
from exchange.trading.phases import can_move, end_auctions, move
from exchange.units import Duration, Time

_CALLS = (Phase.PRE_OPEN, Phase.OPENING_AUCTION, Phase.CLOSING_CALL)
_NEEDS = {Phase.CLOSING_CALL: Phase.CONTINUOUS, Phase.OPENING_AUCTION: Phase.PRE_OPEN}


def published_times(floor: Floor, market: MarketState) -> dict[Phase, Time]:
    """Today's schedule with its delays and extensions, as members may know it."""
    times = floor.setup.markets[market.name].schedule.times_on(floor.timeline.today)
    return {phase: moment + market.moved.get(phase, 0) for phase, moment in times.items()}


def steps_today(floor: Floor, market: MarketState) -> list[tuple[Time, Phase]]:
    """The published times, with the random end of each call."""
    setup, timeline = floor.setup.markets[market.name], floor.timeline
    steps: list[tuple[Time, Phase]] = []
    for phase, moment in published_times(floor, market).items():
        if steps and steps[-1][1] in _CALLS and phase not in _CALLS[:2]:  # D54
            occasion = f"{market.name} {timeline.today} {phase}"
            moment += timeline.lot(occasion, setup.schedule_random_end + 1)
        steps.append((max(moment, steps[-1][0]) if steps else moment, phase))
    return steps


def put_off(floor: Floor, market: MarketState, phases: tuple[Phase, ...], by: Duration) -> None:
    """Move those of today's steps that are still to come."""
    for moment, phase in steps_today(floor, market):
        if phase in phases and moment > floor.timeline.now:
            market.moved[phase] = market.moved.get(phase, 0) + by
    wait_for_step(floor, market)


def has_begun(floor: Floor, market: MarketState) -> bool:
    return market.phase is not Phase.CLOSED or market.closed_on == floor.timeline.today


def on_holiday(floor: Floor, market: MarketState) -> bool:
    return not floor.setup.markets[market.name].calendar.is_business_day(floor.timeline.today)


def follow_schedule(floor: Floor, market: MarketState) -> None:
    """Take the step that is due, unless the operator went ahead, and wait for the next."""
    timeline = floor.timeline
    if on_holiday(floor, market):
        _sit_out(floor, market, reopens=_carries_on(floor, market))
        return
    due = [phase for moment, phase in steps_today(floor, market) if moment <= timeline.now]
    wait_for_step(floor, market)
    if not due or (market.phase is Phase.CLOSED and market.closed_on == timeline.today):
        return
    if (needed := _NEEDS.get(due[-1])) and can_move(market, needed):
        move(floor, market, needed)
    if can_move(market, due[-1]):
        move(floor, market, due[-1])


def wait_for_step(floor: Floor, market: MarketState) -> None:
    timeline = floor.timeline
    timeline.clear(Alarm.SCHEDULE, market.name)
    if later := [moment for moment, _ in steps_today(floor, market) if moment > timeline.now]:
        timeline.set(Alarm.SCHEDULE, market.name, later[0])


def _sit_out(floor: Floor, market: MarketState, *, reopens: bool) -> None:
    """Stay closed while other markets trade. A timer just past midnight marks one that reopens."""
    timeline = floor.timeline
    timeline.clear(Alarm.SCHEDULE, market.name)
    if market.phase is not Phase.CLOSED:
        move(floor, market, Phase.CLOSED)
    if reopens:
        timeline.set(Alarm.SCHEDULE, market.name, floor.setup.calendar.end_of(timeline.today) + 1)


def _carries_on(floor: Floor, market: MarketState) -> bool:
    if floor.setup.markets[market.name].schedule.steps:
        return False
    sat_out = floor.timeline.due(Alarm.SCHEDULE, market.name) is not None
    return sat_out or (market.phase is Phase.CONTINUOUS and not market.halted)


def end_day(floor: Floor) -> list[MarketState]:
    """Close whatever is still trading at midnight. Returns the markets that should carry on."""
    carry_on = []
    for market in floor.markets.values():
        if _carries_on(floor, market):
            carry_on.append(market)
        if market.phase not in (Phase.CLOSED, Phase.PRE_OPEN):
            move(floor, market, Phase.CLOSED)
        end_auctions(floor, market)
    return carry_on


def start_day(floor: Floor, carry_on: list[MarketState]) -> None:
    for market in floor.markets.values():
        market.moved = {}
        market.trades = market.extended = market.lost = 0
    for market in carry_on:
        if on_holiday(floor, market):
            _sit_out(floor, market, reopens=True)
        else:
            move(floor, market, Phase.CONTINUOUS)
    for market in floor.markets.values():
        follow_schedule(floor, market)


def next_start(floor: Floor, market: MarketState) -> Time:
    """When the market's next day begins: on schedule, or at the same time of day as the last."""
    setup = floor.setup.markets[market.name]
    day = setup.calendar.after(floor.timeline.today)
    if not setup.schedule.steps:
        calendar = floor.setup.calendar  # whose midnight starts the day
        return calendar.at(day, calendar.local(market.opened_at).time())
    return min(setup.schedule.times_on(day).values())
