"""Looks into the clearing house of an in-process market."""

from exchange.admin.table import split_line
from exchange.base.units import show_money
from exchange.model.commands import Operate
from exchange.model.events import Noticed
from tests.support.market import Market, only

REAL = "clearing.assume_delivery = false\n"


def real_market(settings="", **rules):
    """Members must really deliver and pay. No band gets in the way of a test's prices."""
    unbanded = {"daily_limit": "none", "vi_static": "none", "vi_dynamic": "none"}
    return Market(REAL + settings, **(unbanded | rules))


def clearing(market):
    return market.venue.house.state


def held(market, account):
    """A ledger account's balances, such as {"AAA": 400, "EUR": "5960.00"}."""
    listed = market.venue.setup.instruments
    holdings = clearing(market).ledger.holdings(account)
    return {asset: n if asset in listed else show_money(n) for asset, n in holdings.items()}


def notices(events):
    return [event.text for event in only(Noticed, events)]


def as_member(market, member, line):
    """A clearing member's own command."""
    return market.apply(Operate(market.now, member, split_line(line), member))
