"""The clearing house as the rest of the venue sees it.

It receives drop-copy trades, closing prices and the time, and gives back credit limits and
blocked members.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from exchange.base.timeline import Alarm, Timeline
from exchange.base.units import Cents, Price
from exchange.clearing import (
    capture,
    dating,
    give_ups,
    membership,
    reconciliation,
    repricing,
    timetable,
)
from exchange.clearing.capture_state import Totals
from exchange.clearing.corporate import actions
from exchange.clearing.default import declaration
from exchange.clearing.default.fails import Lack, fails
from exchange.clearing.derivatives import expiry, holdings, trades
from exchange.clearing.risk import limits
from exchange.clearing.snapshot import ClearingSnapshot
from exchange.clearing.state import ClearingState
from exchange.model.dropcopy import ClosingPrice, GoneEx, TradeRecord
from exchange.model.events import Event
from exchange.model.orders import BUY
from exchange.refdata.setup import Setup


class ClearingHouse:
    def __init__(
        self, setup: Setup, state: ClearingSnapshot, timeline: Timeline, events: list[Event]
    ) -> None:
        self.state = ClearingState(setup, state, timeline, events)
        self._tried_at = -1

    def adopt(self, setup: Setup) -> None:
        """Take new reference data, and open any account that is new. Call it once at the start."""
        clearing = self.state
        before = clearing.setup
        clearing.adopt(setup)
        expiry.forget_unlisted(clearing)
        membership.close_accounts(clearing, before)
        applied = clearing.actions.applied
        clearing.actions.applied = {s: day for s, day in applied.items() if s in setup.instruments}
        membership.open_accounts(clearing)
        clearing.prices.keep_only(setup.instruments)
        if dating.calendars_differ(before, setup):
            dating.redate(clearing, before, clearing.membership.suspended_days)
        actions.apply_due(clearing)
        limits.refresh(clearing)
        timetable.adopt(clearing, before)

    def capture(self, trade: TradeRecord, stated: date | None = None) -> None:
        capture.capture(self.state, trade, stated)

    def reverse(self, trade: TradeRecord) -> None:
        capture.reverse(self.state, trade)

    def uses_credit(self, trade: TradeRecord) -> bool:
        return not capture.is_bilateral(self.state, trade)

    def mark(self, close: ClosingPrice) -> None:
        repricing.note_suspension(self.state, close.symbol, close.suspended)
        self.state.prices.mark(close)
        if trades.is_derivative(self.state, close.symbol):
            expiry.on_price(self.state, close)

    def revise_prices(
        self, symbol: str, last: Price | None, closes: Sequence[ClosingPrice]
    ) -> None:
        repricing.revise(self.state, symbol, last, closes)

    def set_suspended(self, symbol: str, suspended: bool) -> None:
        if repricing.note_suspension(self.state, symbol, suspended):
            limits.reassess(self.state, symbol)

    def go_ex(self, action: GoneEx) -> None:
        actions.go_ex(self.state, action)
        if actions.apply_due(self.state):
            limits.refresh(self.state)

    def delist(self, symbols: Iterable[str]) -> None:
        """D89: every holding in these series ends today, in cash."""
        expiry.delist(self.state, symbols)
        limits.refresh(self.state)

    def reconcile(self, symbol: str, totals: Totals) -> bool:
        """The exchange sends its totals once a close has given all its prices."""
        if trades.is_derivative(self.state, symbol):
            expiry.settle_delivered(self.state, self.state.setup.instruments[symbol].market)
        return reconciliation.reconcile(self.state, symbol, totals)

    def announce(self) -> None:
        """C20: tell members what has become final. Not done if delivery is assumed."""
        clearing = self.state
        if clearing.derivatives.waiting and self._tried_at != clearing.revision:
            expiry.settle_waiting(clearing)  # the prices that it waits for may have come
            self._tried_at = clearing.revision
        if clearing.positions.made_final:
            counts, clearing.positions.made_final = clearing.positions.made_final, {}
            for member, count in sorted(counts.items()):
                if not clearing.rules.assume_delivery and member in clearing.setup.members:
                    clearing.tell(member, f"positions made final: {count}")

    def ring(self, alarm: Alarm) -> None:
        if alarm is Alarm.CLEARING:
            timetable.take_steps(self.state)
        else:
            declaration.block_overdue_calls(self.state, at_opening=False)
        self.announce()

    def holds(self, symbol: str) -> bool:
        """Whether any position or holding still needs this instrument."""
        clearing = self.state
        held = symbol in clearing.derivatives.holdings
        return held or any(position.symbol == symbol for position in clearing.positions)

    def net_positions(self, member: str) -> dict[str, int]:
        """A trading member's contracts in each series, long less short."""
        return holdings.net_positions(self.state, member)

    def open_interest(self, symbol: str) -> int:
        return holdings.open_interest(self.state, symbol)

    def end_day(self) -> None:
        moved, series = give_ups.still_moved(self.state), dating.series_to_settle(self.state)
        timetable.end_day(self.state)
        self.state.day.given_up, self.state.day.series_traded = moved, series
        self.announce()

    def start_day(self) -> None:
        if self.state.settles_today:
            membership.review_resignations(self.state)
        timetable.start_day(self.state)

    @property
    def limits(self) -> dict[str, Cents]:
        """The limit of each credit line. A line that no member clears today gets 0."""
        clearing = self.state
        lines = clearing.structure.lines.items()
        return clearing.risk.limits | {
            n: 0 for n, pair in lines if membership.objection(clearing, pair)
        }

    @property
    def blocked(self) -> dict[str, Counter[str]]:
        """C61: the clearing members through whom no order may be entered.

        Each maps to the securities that it failed to deliver: it may buy those by a block trade.
        What it has bought that way since its default, and is still to receive, is taken off.
        """
        defaults = self.state.defaults.members
        blocked = {name: Counter[str]() for name, default in defaults.items() if default.blocked}
        for fail in fails(self.state) if blocked else ():
            if fail.lack is Lack.SECURITIES and fail.position.member in blocked:
                blocked[fail.position.member][fail.position.symbol] += fail.quantity
        for each in self.state.positions if any(blocked.values()) else ():
            covers = each.block_trade and each.side is BUY and each.member in blocked
            if covers and each.trade_date >= defaults[each.member].since:
                blocked[each.member][each.symbol] -= each.quantity
        return blocked
