"""A clearing house with no matching engine and no FIX, and the clock that drives it."""

from datetime import date, time
from typing import Final

from exchange.base.timeline import Timeline, TimelineState
from exchange.base.units import Time
from exchange.clearing.house import ClearingHouse
from exchange.clearing.snapshot import ClearingSnapshot
from exchange.model.dropcopy import ClosingPrice, TradeRecord
from exchange.model.events import Event
from exchange.refdata.setup import Setup

_SEED: Final = 1  # so that the same trades settle in the same order


class Standalone:
    """Trades come in order of time. Unless `settling`, the timetable never runs."""

    def __init__(self, setup: Setup, first_day: date, *, settling: bool) -> None:
        self.events: list[Event] = []
        self._calendar, self._settling = setup.calendar, settling
        self._timeline = Timeline(
            TimelineState(setup.calendar.at(first_day, time()), first_day, _SEED)
        )
        self._midnight = setup.calendar.end_of(first_day)
        self.house = ClearingHouse(setup, ClearingSnapshot(), self._timeline, self.events)
        self.house.adopt(setup)

    def book(self, trade: TradeRecord, settles: date | None = None) -> None:
        if trade.trade_date > self._timeline.today:
            self._go_to(trade.trade_date)
        self._run_to(min(trade.time, self._midnight - 1))
        self.house.capture(trade, settles)

    def finish(self, day: date) -> None:
        """Go on to the end of a day."""
        self._go_to(day)
        self._end_day()

    def _go_to(self, day: date) -> None:
        timeline, calendar = self._timeline, self._calendar
        while (following := calendar.after(timeline.today)) <= day:
            self._end_day()
            timeline.now = self._midnight
            yesterday, timeline.today = timeline.today, following if self._settling else day
            self._midnight = calendar.end_of(timeline.today)
            self._go_ex(yesterday)
            self.house.start_day()

    def _go_ex(self, yesterday: date) -> None:
        """Stand in for the exchange, which tells the house of each ex-date."""
        clearing = self.house.state
        for symbol, instrument in clearing.setup.instruments.items() if self._settling else ():
            for action, ex_date, _ in instrument.gone_ex(yesterday, self._timeline.today):
                if ex_date > yesterday:
                    price = clearing.prices.latest(instrument)
                    self.house.go_ex(action.gone_ex(symbol, ex_date, price))

    def _end_day(self) -> None:
        """A file has no closing prices, so each day's last trade stands for one."""
        for symbol, price in list(self.house.state.prices.traded.items()):
            self.house.mark(ClosingPrice(self._timeline.today, symbol, price))
        self._run_to(self._midnight - 1)
        self.house.end_day()

    def _run_to(self, moment: Time) -> None:
        timeline = self._timeline
        if self._settling and timeline.next_due <= moment:
            for alarm, _ in timeline.run_to(moment):
                self.house.ring(alarm)
        timeline.now = max(timeline.now, moment)
