"""The [fund] settings."""

from dataclasses import dataclass

from exchange.base import values
from exchange.base.settings import setting
from exchange.base.units import Cents, Rate

_months = values.or_word("none", values.whole(1, 3))
_amounts = values.table_of(values.money)


@dataclass(frozen=True, slots=True, kw_only=True)
class FundRules:
    # The margin model
    initial_share: Cents = setting(values.money, 100_000_00)  # C49, and the first year's floor
    share_floor: Cents = setting(values.money, 50_000_00)
    general_share_floor: Cents = setting(values.money, 100_000_00)
    period_months: int | None = setting(_months, 1)  # C50; None leaves it to the command
    fund_credit_line: Cents = setting(values.money, 0)  # C51
    stress_move: Rate = setting(values.percent, 300_000)

    # The net-value model
    basic_contribution: Cents = setting(values.money, 85_430_07)  # G1
    basic_guarantee: Cents = setting(values.money, 85_430_07)
    levy: Rate = setting(values.percent, 50)  # G2
    levy_until: Cents = setting(values.money, 427_150_36)
    bank_line: Cents = setting(values.money, 256_290_22)  # G3, for each member
    bank_fee: Cents = setting(values.money, 0)
    bank_interest: Rate = setting(values.percent, 0)
    own_funds: tuple[tuple[str, Cents], ...] = setting(_amounts, ())  # G7, by member
    usual_own_funds: Cents = setting(values.money, 200_000_00)
    own_funds_cap: Cents = setting(values.money, 1_730_000_00)
    own_funds_multiple: int = setting(values.whole(0, 1000), 4)
    debt_interest: Rate = setting(values.percent, 80_000)  # G12
    top_up_days: int = setting(values.whole(0, 365), 10)  # G14
