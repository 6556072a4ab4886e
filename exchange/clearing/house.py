"""The clearing house as the rest of the venue sees it.

In come drop-copy trades, closing prices and the time. Out go credit limits and blocks.
"""

from exchange.clearing import capture, ledger, timetable
from exchange.clearing.books import Books, HouseState
from exchange.clearing.default import standing
from exchange.clearing.fund import upkeep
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

    def adopt(self, setup: Setup) -> None:
        """Take new reference data, and open any account that is new. Call it once at the start."""
        books = self.books
        books.adopt(setup)
        for account in setup.structure.accounts.values():
            place = ledger.collateral(account.name)
            if self._open(place, {books.currency: account.collateral}):
                upkeep.open_share(books, account)
        for operator in setup.structure.operators.values():
            self._open(ledger.cash(operator.name), {books.currency: operator.cash})
        for investor in setup.structure.investors.values():
            self._open(ledger.securities(investor.name), dict(investor.holdings))
        limits.refresh(books)
        timetable.wait_for_step(books)

    def capture(self, trade: TradeRecord) -> None:
        capture.capture(self.books, trade)

    def reverse(self, trade: TradeRecord) -> None:
        capture.reverse(self.books, trade)

    def mark(self, close: ClosingPrice) -> None:
        prices = self.books.prices
        prices.mark(close)
        others = [symbol for symbol in prices.suspended if symbol != close.symbol]
        prices.suspended = others + [close.symbol] * close.suspended

    def ring(self, alarm: Alarm) -> None:
        if alarm is Alarm.CLEARING:
            timetable.take_steps(self.books)
        else:
            standing.block_overdue_calls(self.books, at_opening=False)

    def end_day(self) -> None:
        timetable.end_day(self.books)

    def start_day(self) -> None:
        timetable.start_day(self.books)

    @property
    def limits(self) -> dict[str, Cents]:
        """By credit line."""
        return self.books.risk.limits

    @property
    def blocked(self) -> set[str]:
        """C61: the clearing members through whom no order may be entered."""
        return {name for name, default in self.books.defaults.members.items() if default.blocked}

    def _open(self, account: str, balances: dict[str, int]) -> bool:
        books = self.books
        if account in books.opened:
            return False
        books.opened[account] = books.timeline.today
        for asset, amount in balances.items():
            books.ledger.move(ledger.OUTSIDE, account, asset, amount, "opening balance")
        return True
