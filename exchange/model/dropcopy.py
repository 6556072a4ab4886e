"""The only records that pass from the market to the clearing house."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Cents, Price, Time


class _Record(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    pass


class Party(_Record, frozen=True):
    """One side of a trade (C15)."""

    member: str
    clearer: str
    account: str
    order_id: int
    cl_ord_id: str
    short: bool = False
    revision: int = 0  # how many corrections have touched this side
    sub_account: str = ""  # if not its clearing member's main one
    hedge: bool = False  # D28


class TradeRecord(_Record, frozen=True):
    id: int
    time: Time
    trade_date: date
    symbol: str
    currency: str
    price: Price
    quantity: int
    value: Cents
    buyer: Party
    seller: Party
    negotiated: bool = False
    revision: int = 0  # how often it has been corrected


class ClosingPrice(_Record, frozen=True):
    day: date
    symbol: str
    price: Price
    suspended: bool = False


class GoneEx(_Record, frozen=True):
    """T11: from `ex_date`, a security trades without a dividend, a coupon or a split."""

    symbol: str
    name: str  # such as "dividend of 0.30"
    ex_date: date
    record_date: date
    cash: Price  # for each unit, scaled like a price
    new: int  # units, for so many
    old: int
    cum_price: Price  # the reference price with the entitlement
