"""Position limits and the position reports (D72, D73)."""

from collections import Counter
from collections.abc import Iterator
from typing import Final

from exchange.base.units import divide_half_up, show_scaled
from exchange.clearing.derivatives import holdings, persons
from exchange.clearing.derivatives.exercise_state import DailyLine, WeeklyLine
from exchange.clearing.derivatives.state import Holder, Holding
from exchange.clearing.state import ClearingState
from exchange.model.dropcopy import TradeRecord
from exchange.products.futures import Option, Right
from exchange.products.terms import ONE
from exchange.refdata.instruments import Instrument
from exchange.refdata.members import Category

_PURPOSES: Final = ("hedging", "other")


def after_trade(clearing: ClearingState, trade: TradeRecord) -> None:
    instrument = clearing.setup.instruments[trade.symbol]
    if (limit := instrument.rules.position_limit) is not None:
        for party in (trade.buyer, trade.seller):
            name = persons.name_of(clearing, Holder(party.clearer, "", party.member, party.account))
            _check(
                clearing,
                name,
                instrument.product,
                exposure(clearing, name, instrument.product),
                limit,
            )


def end_day(clearing: ClearingState) -> None:
    """Check limits and write reports. Call after the day's expiries, which change positions."""
    lines = list(_daily(clearing))
    clearing.exercise.unstored.extend(lines)
    _check_all(clearing, lines)
    _follow_demands(clearing)
    today = clearing.timeline.today
    if clearing.setup.calendar.after(today).isocalendar()[:2] != today.isocalendar()[:2]:
        for product in sorted({line.product for line in lines}):
            _publish(clearing, product, [line for line in lines if line.product == product])


def exposure(clearing: ClearingState, name: str, product: str) -> int:
    """D72: net MWh, without hedges."""
    return sum(
        _energy(clearing.setup.instruments[each.symbol], each.quantity - each.hedge)
        for each in holdings_of(clearing, name, product)
    )


def holdings_of(clearing: ClearingState, name: str, product: str) -> Iterator[Holding]:
    for symbol, series in clearing.derivatives.holdings.items():
        if clearing.setup.instruments[symbol].product == product:
            yield from (e for e in series.values() if persons.name_of(clearing, e.holder) == name)


def tell_about(clearing: ClearingState, name: str, product: str, text: str) -> None:
    """Notify the house, the regulator and each member that clears the holder."""
    clearing.tell("", text, regulator=True)
    for member in sorted({each.holder.member for each in holdings_of(clearing, name, product)}):
        if member in clearing.setup.members:
            clearing.tell(member, text)


def _energy(instrument: Instrument, quantity: int) -> int:
    """A position in MWh. An option counts in full, on the side that its exercise would open."""
    terms = instrument.terms
    is_put = isinstance(terms, Option) and terms.right is Right.PUT
    return (-quantity if is_put else quantity) * terms.size // ONE


def _check(clearing: ClearingState, name: str, product: str, net: int, limit: int | None) -> None:
    """Notify once when a position passes the limit, and once when it is back within it."""
    alerts, key = clearing.exercise.over_limit, (name, product)
    if (over := limit is not None and abs(net) > limit) == (key in alerts):
        return
    if over:
        alerts.append(key)
        facts = f"is {net:+} MWh in {product}, over the position limit of {limit}"
    else:
        alerts.remove(key)
        facts = f"is back within the position limit of {product}"
    tell_about(clearing, name, product, f"{name} {facts}")


def _check_all(clearing: ClearingState, lines: list[DailyLine]) -> None:
    nets = Counter(dict.fromkeys(clearing.exercise.over_limit, 0))
    limits: dict[tuple[str, str], int] = {}
    for line in lines:
        instrument, key = clearing.setup.instruments[line.symbol], (line.holder, line.product)
        nets[key] += _energy(instrument, line.other)
        if (limit := instrument.rules.position_limit) is not None:
            limits[key] = min(limit, limits.get(key, limit))
    for key, net in nets.items():
        _check(clearing, *key, net, limits.get(key))


def _follow_demands(clearing: ClearingState) -> None:
    for demand in list(clearing.exercise.demands):
        name, product, most = demand.holder, demand.product, demand.megawatt_hours
        met = abs(exposure(clearing, name, product)) <= most
        if met or demand.day <= clearing.timeline.today:
            clearing.exercise.demands.remove(demand)
            verdict = "has met" if met else "has not met"
            facts = f"{name} {verdict} the demand to cut {product} to {most} MWh"
            tell_about(clearing, name, product, facts)


def _daily(clearing: ClearingState) -> Iterator[DailyLine]:
    today = clearing.timeline.today
    for symbol in sorted(clearing.derivatives.holdings):
        instrument = clearing.setup.instruments[symbol]
        for (name, member), held in persons.holdings_by_person(clearing, symbol).items():
            net, hedge = sum(each.quantity for each in held), sum(each.hedge for each in held)
            if net or hedge:
                category = persons.category_of(clearing, held[0].holder)
                whose = member, name, instrument.product, category
                yield DailyLine(today, symbol, *whose, hedge, net - hedge, _energy(instrument, net))


def _publish(clearing: ClearingState, product: str, lines: list[DailyLine]) -> None:
    """D73: the weekly report, due only if both holders and open contracts exceed the threshold."""
    state, threshold = clearing.exercise, clearing.structure.weekly_report
    interest = sum(holdings.open_interest(clearing, symbol) for symbol in {e.symbol for e in lines})
    if len({line.holder for line in lines}) <= threshold.holders or interest <= threshold.contracts:
        return
    before = {(e.category, e.purpose): e for e in state.last_week if e.product == product}
    total = sum(max(line.hedging, 0) + max(line.other, 0) for line in lines)
    report = []
    for category in Category:
        for purpose in _PURPOSES:
            held = [(e.holder, getattr(e, purpose)) for e in lines if e.category == category]
            long, short = sum(n for _, n in held if n > 0), -sum(n for _, n in held if n < 0)
            last = before.get((category, purpose))
            changes = (long - last.long, short - last.short) if last else (long, short)
            figures = long, short, *changes, _percent(long, total), _percent(short, total)
            holders = len({name for name, quantity in held if quantity})
            today = clearing.timeline.today
            report.append(WeeklyLine(today, product, category, purpose, *figures, holders))
    state.last_week = [each for each in state.last_week if each.product != product] + report
    state.unstored.extend(report)
    clearing.tell("", f"the weekly position report of {product} is ready", regulator=True)


def _percent(part: int, whole: int) -> str:
    return show_scaled(divide_half_up(part * 10_000, whole), 2, at_least=2)
