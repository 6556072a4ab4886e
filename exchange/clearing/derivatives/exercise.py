"""An option's expiry: exercise, assignment and the futures that result (D87, D89, D95-D98)."""

from bisect import bisect_right
from itertools import accumulate
from typing import Final

from exchange.base.timeline import Timeline
from exchange.base.units import Price
from exchange.clearing.derivatives import holdings, persons
from exchange.clearing.derivatives.exercise_state import Exercised, Intent
from exchange.clearing.derivatives.state import Holding
from exchange.clearing.state import ClearingState
from exchange.products.futures import Option, Right
from exchange.refdata.instruments import Instrument

MOST_DRAWS: Final = 10_000  # for one series, so that a huge quantity cannot stall the venue


def expire_option(
    clearing: ClearingState,
    instrument: Instrument,
    underlying_price: Price,
    *,
    in_cash: bool = False,
) -> None:
    """Close every holding. `in_cash` is for a delisting, whose futures are cashed out at once."""
    terms, symbol = instrument.terms, instrument.symbol
    assert isinstance(terms, Option)
    future = _underlying(clearing, instrument)
    people = persons.holdings_by_person(clearing, symbol)
    declared = clearing.exercise.take(symbol)
    in_the_money = terms.intrinsic(underlying_price) > 0
    suspended = symbol in clearing.prices.suspended  # D87
    taken: dict[str, int] = {}  # by holder's key, signed as its holding is
    for (name, member), held in people.items():
        long = sum(max(each.quantity, 0) for each in held)
        intents = {} if suspended else declared.get((name, member), {})
        left = long - intents.get(Intent.OPT_OUT, 0) if in_the_money else 0  # D96
        left = max(left, intents.get(Intent.EXERCISE, 0))
        for each in held:
            taken[each.holder.key] = part = min(left, max(each.quantity, 0))
            left -= part
    sellers = [each for held in people.values() for each in held if each.quantity < 0]
    drawn = assign(clearing.timeline, [-each.quantity for each in sellers], sum(taken.values()))
    taken |= {each.holder.key: -part for each, part in zip(sellers, drawn, strict=True)}

    if suspended or in_cash:
        future = None
    direction = 1 if terms.right is Right.CALL else -1  # D98
    for (name, member), held in people.items():
        _record(clearing, symbol, name, member, held, taken, paid=future is None)
        for each in held:
            part = taken[each.holder.key]
            if part and future:
                hedge = (
                    direction * sorted((0, each.hedge, part))[1]
                )  # the exercised part of the hedge
                quantity = direction * part
                holdings.open_at(
                    clearing, each.holder, future.symbol, quantity, terms.strike, hedge=hedge
                )
            elif part:
                gain = direction * (underlying_price - terms.strike)
                holdings.owe(clearing, each.holder, holdings.value_of(instrument, gain, part))
            holdings.remove(clearing, each)
    if future and any(drawn):
        holdings.mark(clearing, future, underlying_price)
    clearing.changed()


def assign(timeline: Timeline, shorts: list[int], exercised: int) -> list[int]:
    """D97: how many of each seller's contracts are drawn. Each contract is as likely as the next.

    All but the last MOST_DRAWS are assigned in proportion.
    """
    total = sum(shorts)
    if exercised >= total:
        return shorts
    proportional = max(exercised - MOST_DRAWS, 0)
    assigned = [short * proportional // total for short in shorts]
    ends = list(accumulate(short - part for short, part in zip(shorts, assigned, strict=True)))
    drawn: set[int] = set()
    # Floyd's algorithm samples without replacement, and needs no list of the contracts.
    for last in range(ends[-1] - exercised + sum(assigned), ends[-1]):
        contract = timeline.draw(last + 1)
        drawn.add(last if contract in drawn else contract)
    for contract in drawn:
        assigned[bisect_right(ends, contract)] += 1
    return assigned


def _underlying(clearing: ClearingState, instrument: Instrument) -> Instrument | None:
    """The option's future. None if it is unlisted or expired; the gain is then paid in cash."""
    symbol = clearing.setup.underlying(instrument)
    if symbol is None or symbol in clearing.derivatives.expired:
        return None
    return clearing.setup.instruments[symbol]


def _record(
    clearing: ClearingState,
    symbol: str,
    name: str,
    member: str,
    held: list[Holding],
    taken: dict[str, int],
    *,
    paid: bool,
) -> None:
    parts = [taken[each.holder.key] for each in held]
    how = " in cash" if paid else ""
    outcomes = {
        f"exercised{how}": sum(part for part in parts if part > 0),
        f"assigned{how}": -sum(part for part in parts if part < 0),
        "lapsed": sum(abs(each.quantity) for each in held) - sum(map(abs, parts)),
    }
    for outcome, quantity in outcomes.items():
        if quantity:
            day = clearing.timeline.today
            clearing.exercise.unstored.append(
                Exercised(day, symbol, member, name, outcome, quantity)
            )
            if outcome != "lapsed" and member in clearing.setup.members:
                clearing.tell(member, f"{name}: {quantity} {symbol} {outcome}")
