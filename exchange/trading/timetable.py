"""Markets that move by themselves: on their schedule, and over midnight."""

from exchange.events import Phase
from exchange.timeline import Alarm
from exchange.trading.floor import Floor
from exchange.trading.listing import MarketState
from exchange.trading.phases import can_move, end_auctions, move
from exchange.units import Time


def follow_schedule(floor: Floor, market: MarketState) -> None:
    """Take the step that is due, unless the operator went ahead, and wait for the next."""
    timeline = floor.timeline
    timeline.clear(Alarm.SCHEDULE, market.name)
    due = None
    for clock, phase in floor.setup.markets[market.name].schedule.steps:
        if (moment := floor.setup.calendar.at(timeline.today, clock)) > timeline.now:
            timeline.set(Alarm.SCHEDULE, market.name, moment)
            break
        due = phase
    if due is None or (market.phase is Phase.CLOSED and market.closed_on == timeline.today):
        return
    if due is Phase.CLOSING_CALL and can_move(market, Phase.CONTINUOUS):
        move(floor, market, Phase.CONTINUOUS)
    if can_move(market, due):
        move(floor, market, due)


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
    for market in carry_on:
        move(floor, market, Phase.CONTINUOUS)
    for market in floor.markets.values():
        follow_schedule(floor, market)


def next_start(floor: Floor, market: MarketState) -> Time:
    """When the market's next day begins: on schedule, or at the same time of day as the last."""
    calendar = floor.setup.calendar
    steps = floor.setup.markets[market.name].schedule.steps
    clock = steps[0][0] if steps else calendar.local(market.opened_at).time()
    return calendar.at(calendar.after(floor.timeline.today), clock)
