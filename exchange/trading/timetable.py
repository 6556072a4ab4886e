"""Markets that move by themselves: on their schedule, and over midnight."""

from exchange.events import Phase
from exchange.timeline import Alarm
from exchange.trading.floor import Floor
from exchange.trading.listing import MarketState
from exchange.trading.phases import can_move, end_auctions, move
from exchange.units import Time

_CALLS = (Phase.PRE_OPEN, Phase.OPENING_AUCTION, Phase.CLOSING_CALL)
_NEEDS = {Phase.CLOSING_CALL: Phase.CONTINUOUS, Phase.OPENING_AUCTION: Phase.PRE_OPEN}


def steps_today(floor: Floor, market: MarketState) -> list[tuple[Time, Phase]]:
    """The schedule, with today's early start (T1), delays and extensions. None on a holiday."""
    setup, timeline = floor.setup.markets[market.name], floor.timeline
    if not setup.calendar.is_business_day(timeline.today):
        return []
    early = setup.early_by if timeline.today in setup.early_days else 0
    steps: list[tuple[Time, Phase]] = []
    for clock, phase in setup.schedule.steps:
        moment = setup.calendar.at(timeline.today, clock) - early + market.moved.get(phase, 0)
        if steps and steps[-1][1] in _CALLS and phase not in _CALLS[:2]:  # D54
            occasion = f"{market.name} {timeline.today} {phase}"
            moment += timeline.lot(occasion, setup.schedule_random_end + 1)
        steps.append((max(moment, steps[-1][0]) if steps else moment, phase))
    return steps


def follow_schedule(floor: Floor, market: MarketState) -> None:
    """Take the step that is due, unless the operator went ahead, and wait for the next."""
    timeline = floor.timeline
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


def end_day(floor: Floor) -> list[MarketState]:
    """Close whatever is still trading at midnight. Returns the markets that should carry on."""
    carry_on = []
    for market in floor.markets.values():
        scheduled = bool(floor.setup.markets[market.name].schedule.steps)
        if market.phase is Phase.CONTINUOUS and not scheduled and not market.halted:
            carry_on.append(market)
        if market.phase not in (Phase.CLOSED, Phase.PRE_OPEN):
            move(floor, market, Phase.CLOSED)
        end_auctions(floor, market)
    return carry_on


def start_day(floor: Floor, carry_on: list[MarketState]) -> None:
    for line in floor.credit.values():
        line.start_day()
    for market in floor.markets.values():
        market.moved = {}
        market.trades = market.extended = market.lost = 0
    for market in carry_on:
        move(floor, market, Phase.CONTINUOUS)
    for market in floor.markets.values():
        follow_schedule(floor, market)


def next_start(floor: Floor, market: MarketState) -> Time:
    """When the market's next day begins: on schedule, or at the same time of day as the last."""
    setup = floor.setup.markets[market.name]
    calendar, day = setup.calendar, setup.calendar.after(floor.timeline.today)
    if not setup.schedule.steps:
        return calendar.at(day, calendar.local(market.opened_at).time())
    return calendar.at(day, setup.schedule.steps[0][0]) - setup.early_by * (day in setup.early_days)
