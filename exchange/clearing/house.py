"""The clearing house as the rest of the venue sees it.

In come drop-copy trades, closing prices and the time. Out go credit limits and blocks.
"""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from exchange.clearing import capture, dating, give_ups, membership, reconciliation, timetable
from exchange.clearing.books import Books
from exchange.clearing.capture_state import Totals
from exchange.clearing.default import standing
from exchange.clearing.default.fails import Lack, fails
from exchange.clearing.derivatives import expiry, holdings, trades
from exchange.clearing.house_state import HouseState
from exchange.clearing.risk import limits
from exchange.dropcopy import ClosingPrice, TradeRecord
from exchange.events import Event
from exchange.setup.model import Setup
from exchange.timeline import Alarm, Timeline
from exchange.units import Cents


class ClearingHouse:
    def __init__(
        self, setup: Setup, state: HouseState, timeline: Timeline, events: list[Event]
    ) -> None:
        self.books = Books(setup, state, timeline, events)
        self._tried_at = -1

    def adopt(self, setup: Setup) -> None:
        """Take new reference data, and open any account that is new. Call it once at the start."""
        books = self.books
        before = books.setup
        books.adopt(setup)
        expiry.forget_unlisted(books)
        membership.close_accounts(books, before)
        membership.open_accounts(books)
        if _holidays(before) != _holidays(setup):
            dating.redate(books, before, books.membership.suspended_days)
        limits.refresh(books)
        timetable.wait_for_step(books)

    def capture(self, trade: TradeRecord) -> None:
        capture.capture(self.books, trade)

    def reverse(self, trade: TradeRecord) -> None:
        capture.reverse(self.books, trade)

    def mark(self, close: ClosingPrice) -> None:
        prices = self.books.prices
        if derivative := trades.is_derivative(self.books, close.symbol):
            expiry.note_suspension(self.books, close)
        prices.mark(close)
        others = [symbol for symbol in prices.suspended if symbol != close.symbol]
        prices.suspended = others + [close.symbol] * close.suspended
        if derivative:
            expiry.on_price(self.books, close)

    def delist(self, symbols: Iterable[str]) -> None:
        """D89: every holding in these series ends today, in cash."""
        expiry.delist(self.books, symbols)
        limits.refresh(self.books)

    def reconcile(self, symbol: str, totals: Totals) -> bool:
        """The exchange sends its totals once a close has given all its prices."""
        if trades.is_derivative(self.books, symbol):
            expiry.settle_delivered(self.books, self.books.setup.instruments[symbol].market)
        return reconciliation.reconcile(self.books, symbol, totals)

    def announce(self) -> None:
        """C20: tell members what has become final. Where delivery is assumed, none need act."""
        books = self.books
        if books.derivatives.waiting and self._tried_at != books.revision:
            expiry.settle_waiting(books)  # the prices that it waits for may have come
            self._tried_at = books.revision
        if books.positions.made_final:
            counts, books.positions.made_final = books.positions.made_final, {}
            for member, count in sorted(counts.items()):
                if not books.rules.assume_delivery and member in books.setup.members:
                    books.tell(member, f"positions made final: {count}")

    def ring(self, alarm: Alarm) -> None:
        if alarm is Alarm.CLEARING:
            timetable.take_steps(self.books)
        else:
            standing.block_overdue_calls(self.books, at_opening=False)
        self.announce()

    def holds(self, symbol: str) -> bool:
        """Whether anything in the house's books still needs this instrument."""
        books = self.books
        held = symbol in books.derivatives.holdings
        return held or any(position.symbol == symbol for position in books.positions)

    def net_positions(self, member: str) -> dict[str, int]:
        """A trading member's contracts in each series, long less short."""
        return holdings.net_positions(self.books, member)

    def open_interest(self, symbol: str) -> int:
        return holdings.open_interest(self.books, symbol)

    def end_day(self) -> None:
        moved = give_ups.still_moved(self.books)
        timetable.end_day(self.books)
        self.books.day.given_up = moved
        self.announce()

    def start_day(self) -> None:
        membership.review_resignations(self.books)
        timetable.start_day(self.books)

    @property
    def limits(self) -> dict[str, Cents]:
        """By credit line. One that no member clears today has none, even if its limit is fixed."""
        books = self.books
        lines = books.structure.lines.items()
        return books.risk.limits | {n: 0 for n, pair in lines if membership.objection(books, pair)}

    @property
    def blocked(self) -> dict[str, Counter[str]]:
        """C61: the clearing members through whom no order may be entered.

        Each comes with what it has failed to deliver, which it may still buy by a block trade.
        """
        defaults = self.books.defaults.members
        blocked = {name: Counter[str]() for name, default in defaults.items() if default.blocked}
        for fail in fails(self.books) if blocked else ():
            if fail.lack is Lack.SECURITIES and fail.position.member in blocked:
                blocked[fail.position.member][fail.position.symbol] += fail.quantity
        return blocked


def _holidays(setup: Setup) -> dict[str, frozenset[date]]:
    return {symbol: each.calendar.holidays for symbol, each in setup.instruments.items()}
