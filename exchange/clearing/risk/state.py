"""What the last risk run found, and how members have allocated their limits."""

from datetime import date

from msgspec import Struct

from exchange.base.units import Cents, Rate, Time


class DayRisk(Struct, frozen=True, array_like=True):
    trade_date: date
    general: Cents  # under the net-value model, K of G5
    specific: Cents
    mark_to_market: Cents


class Margin(Struct, frozen=True):
    total: Cents = 0  # R3, or the total risk of G6
    days: tuple[DayRisk, ...] = ()
    initial: Cents = 0  # the part of the total that is initial margin on futures and options
    unpaid: Cents = 0  # the part that is losses and premiums on them, not yet paid


class Call(Struct, frozen=True):
    due: Time | None  # None is before the next opening (C29)
    made_on: date


class Allocation(Struct, frozen=True, array_like=True):
    """C31: a credit line's part of an account's limit, as an amount or as a rate."""

    amount: Cents | None = None
    part: Rate | None = None


class RiskState(Struct):
    margins: dict[str, Margin] = {}  # by account, from the last run
    opening: dict[str, Cents] = {}  # the margin that today's limits allow for
    calls: dict[str, Call] = {}
    allocations: dict[str, Allocation] = {}  # by credit line
    limits: dict[str, Cents] = {}  # by credit line, as last sent to the exchange
    extra_risk: dict[str, Rate] = {}  # C21: added to a member's specific coefficients
    with_today: bool = False  # whether the last run counted today's trades
    opened_on: date | None = None  # the day of the last opening run
    open_value: dict[str, Cents] = {}  # C34: by account, summed over this month's mornings
    opening_unpaid: dict[str, Cents] = {}  # the unpaid part of `opening`, where there is one
    # C19: what each line used when its account last moved a leg today.
    floors: dict[str, Cents] = {}
