"""Scheduled phase changes, and carrying markets over midnight."""

from exchange.base.timeline import Alarm
from exchange.base.units import Duration, Time
from exchange.model.events import Phase
from exchange.trading.book.listing_state import MarketState
from exchange.trading.engine import MatchingEngine
from exchange.trading.phases.transitions import can_move, end_auctions, move

_CALLS = (Phase.PRE_OPEN, Phase.OPENING_AUCTION, Phase.CLOSING_CALL)
_NEEDS = {Phase.CLOSING_CALL: Phase.CONTINUOUS, Phase.OPENING_AUCTION: Phase.PRE_OPEN}


def published_times(matcher: MatchingEngine, market: MarketState) -> dict[Phase, Time]:
    """Today's schedule with its delays and extensions, as members may know it."""
    times = matcher.setup.markets[market.name].schedule.times_on(matcher.timeline.today)
    return {phase: moment + market.moved.get(phase, 0) for phase, moment in times.items()}


def steps_today(matcher: MatchingEngine, market: MarketState) -> list[tuple[Time, Phase]]:
    """The published times, with the random end of each call."""
    setup, timeline = matcher.setup.markets[market.name], matcher.timeline
    steps: list[tuple[Time, Phase]] = []
    for phase, moment in published_times(matcher, market).items():
        if steps and steps[-1][1] in _CALLS and phase not in _CALLS[:2]:  # D54
            occasion = f"{market.name} {timeline.today} {phase}"
            moment += timeline.lot(occasion, setup.schedule_random_end + 1)
        steps.append((max(moment, steps[-1][0]) if steps else moment, phase))
    return steps


def put_off(
    matcher: MatchingEngine, market: MarketState, phases: tuple[Phase, ...], by: Duration
) -> None:
    """Move those of today's steps that are still to come."""
    for moment, phase in steps_today(matcher, market):
        if phase in phases and moment > matcher.timeline.now:
            market.moved[phase] = market.moved.get(phase, 0) + by
    wait_for_step(matcher, market)


def has_begun(matcher: MatchingEngine, market: MarketState) -> bool:
    return market.has_begun(matcher.timeline.today)


def on_holiday(matcher: MatchingEngine, market: MarketState) -> bool:
    return not matcher.setup.markets[market.name].calendar.is_business_day(matcher.timeline.today)


def follow_schedule(matcher: MatchingEngine, market: MarketState) -> None:
    """Take the step that is due, unless the operator went ahead, and wait for the next."""
    timeline = matcher.timeline
    if on_holiday(matcher, market):
        _stay_closed(matcher, market, reopens=_carries_on(matcher, market))
        return
    due = [phase for moment, phase in steps_today(matcher, market) if moment <= timeline.now]
    wait_for_step(matcher, market)
    if not due or (market.phase is Phase.CLOSED and market.closed_on == timeline.today):
        return
    if (needed := _NEEDS.get(due[-1])) and can_move(market, needed):
        move(matcher, market, needed)
    if can_move(market, due[-1]):
        move(matcher, market, due[-1])


def wait_for_step(matcher: MatchingEngine, market: MarketState) -> None:
    timeline = matcher.timeline
    timeline.clear(Alarm.SCHEDULE, market.name)
    if later := [moment for moment, _ in steps_today(matcher, market) if moment > timeline.now]:
        timeline.set(Alarm.SCHEDULE, market.name, later[0])


def _stay_closed(matcher: MatchingEngine, market: MarketState, *, reopens: bool) -> None:
    """Stay closed on a holiday. A timer just past midnight marks a market that then reopens."""
    timeline = matcher.timeline
    timeline.clear(Alarm.SCHEDULE, market.name)
    if market.phase is not Phase.CLOSED:
        move(matcher, market, Phase.CLOSED)
    if reopens:
        timeline.set(Alarm.SCHEDULE, market.name, matcher.setup.calendar.end_of(timeline.today) + 1)


def _carries_on(matcher: MatchingEngine, market: MarketState) -> bool:
    if matcher.setup.markets[market.name].schedule.steps:
        return False
    stayed_closed = matcher.timeline.due(Alarm.SCHEDULE, market.name) is not None
    return stayed_closed or (market.phase is Phase.CONTINUOUS and not market.halted)


def end_day(matcher: MatchingEngine) -> list[MarketState]:
    """Close whatever is still trading at midnight. Returns the markets that should carry on."""
    carry_on = []
    for market in matcher.markets.values():
        if _carries_on(matcher, market):
            carry_on.append(market)
        if market.phase not in (Phase.CLOSED, Phase.PRE_OPEN):
            move(matcher, market, Phase.CLOSED)
        end_auctions(matcher, market)
    return carry_on


def start_day(matcher: MatchingEngine, carry_on: list[MarketState]) -> None:
    for market in matcher.markets.values():
        market.moved = {}
        market.trades = market.extended = market.lost = 0
    for market in carry_on:
        if on_holiday(matcher, market):
            _stay_closed(matcher, market, reopens=True)
        else:
            move(matcher, market, Phase.CONTINUOUS)
    for market in matcher.markets.values():
        follow_schedule(matcher, market)


def next_start(matcher: MatchingEngine, market: MarketState) -> Time:
    """When the market's next day begins: on schedule, or at the same time of day as the last."""
    setup = matcher.setup.markets[market.name]
    day = setup.calendar.after(matcher.timeline.today)
    if not setup.schedule.steps:
        calendar = matcher.setup.calendar  # whose midnight starts the day
        return calendar.at(day, calendar.local(market.opened_at).time())
    return min(setup.schedule.times_on(day).values())
