"""The [fund] settings."""

from dataclasses import dataclass

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import setting
from exchange.base.units import Cents, Rate

_months = values.or_word("none", values.whole(1, 3))
_amounts = values.table_of(values.money)


@dataclass(frozen=True, slots=True, kw_only=True)
class FundRules:
    initial_share: Cents = setting(
        values.money,
        100_000_00,
        means="An account's first fund share, and the floor of that fund share in the first year",
        change=Change.FROM_NOW,
        rule="C49",
        heading="The clearing fund of the margin model",
    )
    share_floor: Cents = setting(
        values.money,
        50_000_00,
        means="The floor of a fund share after the first year",
        change=Change.FROM_NOW,
        rule="C49",
    )
    general_share_floor: Cents = setting(
        values.money,
        100_000_00,
        means="That floor for the main account of a general clearing member",
        change=Change.FROM_NOW,
        rule="C49",
    )
    period_months: int | None = setting(
        _months,
        1,
        means="The fund's size is recalculated every so many months, counted from January. With "
        '`"none"`, only by `fund-size`',
        change=Change.FROM_NOW,
        rule="C50",
    )
    fund_credit_line: Cents = setting(
        values.money,
        0,
        means="A bank credit line, which lowers the fund's size",
        change=Change.FROM_NOW,
        rule="C51",
    )
    stress_move: Rate = setting(
        values.percent,
        300_000,
        means="The price move of the stress test that the fund's size must cover",
        change=Change.FROM_NOW,
        rule="C51",
    )

    basic_contribution: Cents = setting(
        values.money,
        85_430_07,
        means="The cash that each member pays to open its fund share",
        change=Change.FROM_NOW,
        rule="G1",
        heading="The guarantee fund of the net-value model",
    )
    basic_guarantee: Cents = setting(
        values.money,
        85_430_07,
        means="The bank guarantee that each member provides",
        change=Change.FROM_NOW,
        rule="G1",
    )
    levy: Rate = setting(
        values.percent,
        50,
        means="The part of the value bought and sold that a member pays into its fund share",
        change=Change.FROM_NOW,
        rule="G2",
    )
    levy_until: Cents = setting(
        values.money,
        427_150_36,
        means="The fund share, with its guarantee, at which the levy stops",
        change=Change.FROM_NOW,
        rule="G2",
    )
    bank_line: Cents = setting(
        values.money,
        256_290_22,
        means="The fund's bank credit line for each member. 0 means no credit line",
        change=Change.FROM_NOW,
        rule="G3",
    )
    bank_fee: Cents = setting(
        values.money,
        0,
        means="The fee for each drawing on the credit line",
        change=Change.FROM_NOW,
        rule="G3",
    )
    bank_interest: Rate = setting(
        values.percent,
        0,
        means="The yearly interest on a drawing, until its repayment is due",
        change=Change.FROM_NOW,
        rule="G3",
    )
    own_funds: tuple[tuple[str, Cents], ...] = setting(
        _amounts,
        (),
        means="The own funds of each clearing member, such as `{ M1 = 500_000 }`",
        change=Change.CONVERTS,
        rule="G7",
    )
    usual_own_funds: Cents = setting(
        values.money,
        200_000_00,
        means="The own funds of a member that `own_funds` leaves out",
        change=Change.CONVERTS,
        rule="G7",
    )
    own_funds_cap: Cents = setting(
        values.money,
        1_730_000_00,
        means="The most own funds that count towards a member's cover",
        change=Change.CONVERTS,
        rule="G7",
    )
    own_funds_multiple: int = setting(
        values.whole(0, 1000),
        4,
        means="A member's cover is this many times its own funds, plus its collateral",
        change=Change.CONVERTS,
        rule="G7",
    )
    debt_interest: Rate = setting(
        values.percent,
        80_000,
        means="The yearly interest on what other members paid for a defaulter",
        change=Change.FROM_NOW,
        rule="G12",
    )
    top_up_days: int = setting(
        values.whole(0, 365),
        10,
        means="Calendar days in which a member must top up a fund share that was used",
        change=Change.FROM_NOW,
        rule="G14",
    )
