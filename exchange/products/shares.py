"""Shares and warrants."""

from dataclasses import dataclass

from exchange.base import values
from exchange.base.calendar import Calendar
from exchange.base.settings import setting
from exchange.products.actions import Action, Entitlement, read_actions
from exchange.products.terms import Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class Share(Terms):
    actions: tuple[Action, ...] = setting(
        read_actions,
        (),
        means='Dividends and splits, such as `[{ record_date = 2027-03-09, dividend = "0.30" }]`',
        rule="T11",
    )
    at_depository: bool = setting(
        values.flag,
        True,
        means="The ex-date is two trading days before the record date. With `false`, it is seven",
        rule="T11",
    )

    def entitlements(self, calendar: Calendar) -> tuple[Entitlement, ...]:
        return tuple(self.entitlement(action, calendar) for action in self.actions)

    def entitlement(self, action: Action, calendar: Calendar) -> Entitlement:
        """T11: the ex-date is two trading days before the record date; seven off the depository."""
        record = action.record_date
        if self.at_depository:
            return Entitlement(action, calendar.before(record, 2), calendar.before(record))
        return Entitlement(action, calendar.before(record, 7), record)
