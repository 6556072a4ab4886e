"""Measures against members, from notice to lifting (D103-D107)."""

from datetime import date, timedelta
from enum import StrEnum
from typing import Final

from msgspec import Struct

from exchange.base.calendar import add_months
from exchange.base.units import Cents, show_money
from exchange.model.events import Announced
from exchange.model.orders import INACTIVE, Status
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.placement import deactivate
from exchange.trading.orders import access, restriction
from exchange.trading.orders.access import EXCLUDED, NO_QUOTES, REDUCE_ONLY, Scope

_TO_ASK_REVIEW: Final = timedelta(days=5)  # D105
_TO_PAY: Final = timedelta(days=30)
_IDLE_MONTHS: Final = 6  # D104
_MAKER_BAR_MONTHS: Final = 24  # D106


class Kind(StrEnum):
    REPRIMAND = "reprimand"
    RESTRICTION = "restriction"
    TRADER_BAR = "trader-bar"
    PENALTY = "penalty"
    SUSPENSION = "suspension"
    EXPULSION = "expulsion"
    MAKER_WARNING = "maker-warning"
    MAKER_SUSPENSION = "maker-suspension"
    MAKER_REMOVAL = "maker-removal"
    RESIGNATION = "resignation"  # D107: not a sanction, but it ends trading in the same way


_BARS: Final = {
    Kind.RESTRICTION: REDUCE_ONLY,
    Kind.TRADER_BAR: EXCLUDED,
    Kind.SUSPENSION: EXCLUDED,
    Kind.EXPULSION: EXCLUDED,
    Kind.RESIGNATION: EXCLUDED,
    Kind.MAKER_SUSPENSION: NO_QUOTES,
    Kind.MAKER_REMOVAL: NO_QUOTES,
}


class Measure(Struct):
    id: int
    member: str
    kind: Kind
    notified: date
    trader: str = ""  # an id among the member's Parties
    amount: Cents = 0
    under_review: bool = False
    final: date | None = None
    due: date | None = None  # of a penalty
    overdue: bool = False
    ended: date | None = None
    ending: str = ""  # such as "lifted" or "paid"

    @property
    def review_until(self) -> date:
        return self.notified + _TO_ASK_REVIEW

    @property
    def in_force(self) -> bool:
        return self.final is not None and self.ended is None

    @property
    def whom(self) -> str:
        if self.trader:
            return access.key(Scope.PARTY, f"{self.member} {self.trader}")
        return access.key(Scope.MEMBER, self.member)

    @property
    def bar(self) -> str:
        """Its key in `MatchingEngine.barred`, or an empty string if it bars nothing."""
        return _BARS[self.kind] + self.whom if self.kind in _BARS else ""

    def __str__(self) -> str:
        if self.ended:
            state = f"{self.ending} on {self.ended}"
        elif self.due:
            state = (
                f"final on {self.final}, {'overdue since' if self.overdue else 'due'} {self.due}"
            )
        elif self.final:
            state = f"final on {self.final}"
        else:
            state = (
                "under review" if self.under_review else f"open to review to {self.review_until}"
            )
        amount = f" of {show_money(self.amount)}" if self.amount else ""
        return f"measure {self.id}, {self.kind}{amount} for {self.whom}: {state}"


class Measures(Struct):
    taken: list[Measure] = []  # in order of id, from 1
    idle_since: dict[str, date] = {}  # each member's last trade or alert, or else its first day


def tell(matcher: MatchingEngine, measure: Measure) -> str:
    """D103: a final measure is public. Until then only the member hears of it."""
    member = "" if measure.final else measure.member
    matcher.events.append(Announced(matcher.timeline.now, str(measure), "", member))
    return str(measure)


def make_final(matcher: MatchingEngine, measures: Measures, measure: Measure, day: date) -> str:
    measure.final, measure.under_review = day, False
    if measure.kind is Kind.PENALTY:
        measure.due = day + _TO_PAY
    if measure.kind is Kind.EXPULSION:
        for debt in measures.taken:
            if debt.member == measure.member and debt.in_force and debt.due:
                debt.due = min(debt.due, day)
    if measure.bar:
        matcher.barred[measure.bar] = measure.kind.value
        _clear_orders(matcher, measure)
    return tell(matcher, measure)


def _clear_orders(matcher: MatchingEngine, measure: Measure) -> None:
    if measure.kind is Kind.RESTRICTION:
        restriction.enforce(matcher, measure.member)
    why = f"NOT_PERMITTED: {measure.kind}"
    for order in access.orders_under(matcher, measure.whom):
        listing = matcher.listings[order.request.symbol]
        if order.request.quote_id or measure.kind is Kind.EXPULSION:
            matcher.remove(listing, order, Status.CANCELLED, why)
        elif _BARS[measure.kind] == EXCLUDED and order.placement is not INACTIVE:  # D40
            deactivate(matcher, listing, order, why)


def end(matcher: MatchingEngine, measures: Measures, measure: Measure, ending: str) -> str:
    measure.ended, measure.ending = matcher.timeline.today, ending
    matcher.barred.pop(measure.bar, None)
    for other in measures.taken:
        if other.in_force and other.bar and other.bar == measure.bar:
            matcher.barred[other.bar] = other.kind.value
    return tell(matcher, measure)


def start_day(matcher: MatchingEngine, measures: Measures) -> None:
    today = matcher.timeline.today
    for measure in (each for each in measures.taken if each.ended is None):
        if measure.final is None:
            if not measure.under_review and today > measure.review_until:
                make_final(matcher, measures, measure, measure.review_until + timedelta(days=1))
        elif measure.due and today > measure.due and not measure.overdue:
            measure.overdue = True
            matcher.events.append(Announced(matcher.timeline.now, str(measure), "", measure.member))
        elif measure.kind is Kind.MAKER_REMOVAL and today >= add_months(
            measure.final, _MAKER_BAR_MONTHS
        ):
            end(matcher, measures, measure, "served")
        elif measure.kind is Kind.RESTRICTION:  # an expiry or a give-up may have moved a position
            restriction.enforce(matcher, measure.member)


def watch_idle(matcher: MatchingEngine, measures: Measures) -> None:
    """D104: call at the end of each day, while the credit lines still hold its trades."""
    today, lines = matcher.timeline.today, matcher.setup.structure.lines
    traded = {lines[name].trading_member for name, line in matcher.credit.items() if line.traded}
    since = {name: measures.idle_since.get(name, today) for name in matcher.setup.members}
    for member, day in since.items():
        if member in traded:
            since[member] = today
        elif today >= add_months(day, _IDLE_MONTHS):
            since[member] = today
            text = f"{member} has not traded in the six months since {day}"
            matcher.events.append(Announced(matcher.timeline.now, text, "", member))
    measures.idle_since = since
