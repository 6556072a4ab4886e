"""Changing a running venue's reference data, unless orders or positions still need it."""

from collections.abc import Collection
from typing import Any, NoReturn

from exchange.base.refusal import Reason, Refusal
from exchange.base.settings import keys_of
from exchange.clearing import stranding
from exchange.products.futures import Contract, Future
from exchange.refdata.edits import carry_over
from exchange.refdata.setup import Setup
from exchange.venue.venue import Venue, checked_setup


def reload(venue: Venue, filed: dict[str, Any]) -> None:
    """Apply what changed in the venue file since it was last loaded."""
    change(venue, carry_over(venue.filed, filed, venue.document))
    venue.filed = filed


def change(venue: Venue, document: dict[str, Any], closing: Collection[str] = ()) -> None:
    """`closing` names the clearing accounts that are being closed on purpose."""
    venue.adopt(document, checked(venue, document, closing))
    venue.list_series()


def checked(venue: Venue, document: dict[str, Any], closing: Collection[str] = ()) -> Setup:
    setup = checked_setup(document)
    _check_venue(venue, setup)
    _check_orders(venue, setup)
    _check_lines(venue, setup)
    _check_series(venue, setup)
    for key, cause in stranding.faults(venue.house.state, setup, closing):
        _refuse(key, cause)
    return setup


def _refuse(key: str, cause: str) -> NoReturn:
    raise Refusal(Reason.NOT_PERMITTED, f"{key}: {cause}")


def _check_venue(venue: Venue, setup: Setup) -> None:
    for key in ("currency", "clock"):
        if (kept := getattr(venue.setup.venue, key)) != getattr(setup.venue, key):
            _refuse(f"venue.{key}", f"these records were made with {kept}; use a new data folder")


def _check_orders(venue: Venue, setup: Setup) -> None:
    for order in venue.matcher.orders.values():
        symbol, member = order.request.symbol, order.request.member
        instrument = setup.instruments.get(symbol)
        if instrument is None or instrument.market != venue.setup.instruments[symbol].market:
            _refuse(f"instruments.{symbol}", "it cannot leave its market while it has open orders")
        if (trigger := order.request.stop_symbol) and trigger not in setup.instruments:
            _refuse(f"instruments.{trigger}", f"it is the trigger of stop order {order.id}")
        if (
            order.price is not None
            and order.price <= 0
            and not instrument.rules.allow_nonpositive_prices
        ):
            _refuse(f"instruments.{symbol}", f"open order {order.id} is not priced above zero")
        if member not in setup.members:
            _refuse(f"members.{member}", "it cannot be removed while it has open orders")
        if (
            order.price is not None
            and order.price % instrument.rules.tick.at(order.price)
            and (instrument.rules.tick != venue.setup.instruments[symbol].rules.tick)
        ):
            _refuse(f"instruments.{symbol}.tick", f"open order {order.id} would be off the tick")


def _check_series(venue: Venue, setup: Setup) -> None:
    """D23, D88: a held series' terms cannot change, except the day on which a future expires."""
    for symbol, old in venue.setup.instruments.items():
        new, place = setup.instruments.get(symbol), f"instruments.{symbol}"
        same = new and (new.market, new.terms) == (old.market, old.terms)
        if same or not (isinstance(old.terms, Contract) and venue.house.holds(symbol)):
            continue
        if new is None:
            _refuse(place, "it cannot be removed while it has open positions or unpaid cash")
        changed = [key for key in ("market", "type") if getattr(old, key) != getattr(new, key)] or [
            key
            for key in keys_of(type(old.terms))
            if getattr(old.terms, key) != getattr(new.terms, key)
            and not (key == "expiry" and isinstance(old.terms, Future))
        ]
        if changed:
            _refuse(f"{place}.{changed[0]}", "this would change the value of open positions")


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
