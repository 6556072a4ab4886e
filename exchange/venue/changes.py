"""Changing a running venue's reference data, unless orders or positions still need it."""

from collections.abc import Collection
from itertools import chain
from typing import Any, NoReturn

from exchange.base.refusal import Reason, Refusal
from exchange.clearing import stranding
from exchange.model.events import Announced
from exchange.products.shares import Share
from exchange.refdata.edits import carry_over
from exchange.refdata.setup import Setup
from exchange.venue import key_changes
from exchange.venue.venue import Venue, checked_setup


def reload(venue: Venue, filed: dict[str, Any]) -> None:
    """Apply what changed in the venue file since it was last loaded."""
    before = venue.setup
    change(venue, carry_over(venue.filed, filed, venue.document))
    venue.filed = filed
    _announce_called_off(venue, before)


def _announce_called_off(venue: Venue, before: Setup) -> None:
    """An edit of `actions` replaces the whole list, also what the operator has announced."""
    today = venue.timeline.today
    for symbol, new in venue.setup.instruments.items():
        if (old := before.instruments.get(symbol)) and isinstance(old.terms, Share):
            for action in old.terms.actions_since(today):
                if action not in new.terms.actions_since(today):
                    text = f"{symbol}: the {action} for {action.record_date} will not take place"
                    venue.events.append(Announced(venue.timeline.now, text, symbol))


def change(venue: Venue, document: dict[str, Any], closing: Collection[str] = ()) -> None:
    """`closing` names the clearing accounts that are being closed on purpose."""
    venue.adopt(document, checked(venue, document, closing))
    venue.list_series()


def checked(venue: Venue, document: dict[str, Any], closing: Collection[str] = ()) -> Setup:
    setup = checked_setup(document)
    _check_orders(venue, setup)
    _check_lines(venue, setup)
    for key, cause in chain(
        key_changes.faults(venue, setup), stranding.faults(venue.house.state, setup, closing)
    ):
        _refuse(key, cause)
    return setup


def _refuse(key: str, cause: str) -> NoReturn:
    raise Refusal(Reason.NOT_PERMITTED, f"{key}: {cause}")


def _check_orders(venue: Venue, setup: Setup) -> None:
    for order in venue.matcher.orders.values():
        symbol, member = order.request.symbol, order.request.member
        if symbol not in setup.instruments:
            _refuse(f"instruments.{symbol}", "it cannot leave its market while it has open orders")
        if (trigger := order.request.stop_symbol) and trigger not in setup.instruments:
            _refuse(f"instruments.{trigger}", f"it is the trigger of stop order {order.id}")
        if member not in setup.members:
            _refuse(f"members.{member}", "it cannot be removed while it has open orders")


def _check_lines(venue: Venue, setup: Setup) -> None:
    deals = (deal for deal in venue.deals.open.values() if not deal.cancels)
    for request in (
        *(order.request for order in venue.matcher.orders.values()),
        *(request for deal in deals for request in (deal.buy, deal.sell)),
    ):
        if request.line and request.line not in setup.structure.lines:
            name = venue.setup.structure.lines[request.line].sub_account
            section = "accounts" if name in venue.setup.structure.accounts else "sub_accounts"
            _refuse(f"{section}.{name}", f"{request.member} has open orders or deals in it")
