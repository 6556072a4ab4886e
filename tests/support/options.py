"""An in-process market with January 2027's base future, a call and a put on it."""

from exchange.clearing.derivatives import holdings
from tests.support.clearing import clearing
from tests.support.market import Market

EXPIRY_DAY = "2026-12-28 11:00"  # of the options. The close is at 14:30

_SERIES = 'market = "EQ", profile = "base", delivery = "2027-01"'
_OPTION = f'{_SERIES}, type = "option", strike = "100", reference_price = "4"'
_VENUE = f"""
venue.timezone = "Europe/Brussels"
instruments.JAN = {{ {_SERIES}, type = "future", reference_price = "100" }}
instruments.CALL = {{ {_OPTION}, right = "call" }}
instruments.PUT = {{ {_OPTION}, right = "put" }}
"""


def option_market(settings="", *, start=EXPIRY_DAY, **rules):
    """Each contract is 744 MWh."""
    return Market(_VENUE + settings, start=start, rules="henex", **rules)


def open_in(market, symbol):
    """Net contracts by trading member."""
    held = holdings.in_series(clearing(market), symbol)
    return {each.holder.trading_member: each.quantity for each in held if each.quantity}


def owed(market):
    """Whole euros that each clearing member is still to receive."""
    total = {}
    for payment in clearing(market).derivatives.payments.values():
        total[payment.member] = total.get(payment.member, 0) + payment.amount / 100
    return total


def recorded(market, kind):
    return [each for each in clearing(market).exercise.unstored if isinstance(each, kind)]
