"""The settings in which rulebooks differ.

A preset, a market, a type of instrument and an instrument may each set any of them; the narrowest
wins. Never change a default: a stored venue that leaves the key out would change behaviour.
"""

from dataclasses import dataclass
from enum import StrEnum

from exchange.base import values
from exchange.base.change import Change
from exchange.base.settings import setting, takes
from exchange.base.ticks import TickGrid, read_ticks, uniform
from exchange.base.units import CENT, MINUTE, UNIT, Cents, Duration, Price, Rate
from exchange.model.order_terms import Feature
from exchange.model.orders import TimeInForce


class AuctionPrice(StrEnum):
    LEAST_SURPLUS = "least-surplus"  # T23
    NEAREST_REFERENCE = "nearest-reference"  # D48


class ClosingMethod(StrEnum):
    LAST_TRADE = "last-trade"  # T10
    SETTLEMENT = "settlement"  # D26


class MarketOrder(StrEnum):
    SWEEP = "sweep"
    BEST_LEVEL = "best-level"  # T16
    TO_LIMIT = "to-limit"  # D31, D51


class KeepsPriority(StrEnum):
    LOWER_QUANTITY = "lower-quantity"
    NEVER = "never"  # T15
    SAME_DISPLAY = "same-display"  # D38


class SelfTrade(StrEnum):
    NONE = "none"
    CANCEL_INCOMING = "cancel-incoming"
    CANCEL_RESTING = "cancel-resting"
    CANCEL_BOTH = "cancel-both"


_rate = values.or_word("none", values.percent)
_count = values.or_word("none", values.whole(1, 10**12 - 1))


@takes("one of `day`, `period`")
def _default_time_in_force(value: object) -> TimeInForce:
    if (time_in_force := values.one_of(TimeInForce)(value)) not in (
        TimeInForce.DAY,
        TimeInForce.PERIOD,
    ):
        raise ValueError(f"{time_in_force} cannot be the default; choose day or period")
    return time_in_force


@dataclass(frozen=True, slots=True)
class Rules:
    tick: TickGrid = setting(
        read_ticks,
        uniform(CENT),
        means="The price step, or a table of steps by price",
        change=Change.NOT_WITH_ORDERS,
        rule="T5, D22",
        heading="Prices",
    )
    tick_by_reference: bool = setting(
        values.flag,
        False,
        means="The previous close picks one tick from that table for the whole day",
        change=Change.CONVERTS,
        rule="T6",
    )
    allow_nonpositive_prices: bool = setting(
        values.flag,
        False,
        means="Orders may be priced at zero or below",
        change=Change.NOT_WITH_ORDERS,
        rule="D22",
    )
    daily_limit: Rate | None = setting(
        _rate,
        None,
        means="How far an order's price may be from the reference price",
        change=Change.CONVERTS,
        rule="T7, D61",
    )
    limit_follows_opening: bool = setting(
        values.flag,
        False,
        means="After the opening, the daily limits centre on the opening price",
        change=Change.FROM_NOW,
        rule="T7, T8",
    )
    outside_limit_inactive: bool = setting(
        values.flag,
        False,
        means="An order outside the daily limits is made inactive, not refused or cancelled",
        change=Change.FROM_NOW,
        rule="D30",
    )
    limit_steps: bool = setting(
        values.flag,
        False,
        means="A daily limit widens when the best orders stay at that limit",
        change=Change.FROM_NOW,
        rule="D62",
    )
    limit_step: Rate = setting(
        values.percent,
        100_000,
        means="The percentage points by which a daily limit widens",
        change=Change.CONVERTS,
        rule="D62",
    )
    limit_step_after: Duration = setting(
        values.positive_duration,
        15 * MINUTE,
        means="How long orders must stay at a daily limit before it widens",
        change=Change.FROM_NOW,
        rule="D62",
    )
    vi_static: Rate | None = setting(
        _rate,
        None,
        means="A trade that would be further than this from the last auction price starts a "
        "volatility auction",
        change=Change.FROM_NOW,
        rule="D63",
    )
    vi_dynamic: Rate | None = setting(
        _rate,
        None,
        means="A trade that would be further than this from the last trade starts a volatility "
        "auction",
        change=Change.FROM_NOW,
        rule="D63",
    )
    min_daily_limit: Price = setting(
        values.price,
        10 * UNIT,
        means="With `allow_nonpositive_prices`, the least distance from the reference price to "
        "each daily limit",
        change=Change.CONVERTS,
        rule="D22",
    )
    min_band: Price = setting(
        values.price,
        UNIT,
        means="With `allow_nonpositive_prices`, the least distance from the centre of a "
        "volatility band to each edge",
        change=Change.FROM_NOW,
        rule="D22",
    )
    closing_price: ClosingMethod = setting(
        values.one_of(ClosingMethod),
        ClosingMethod.LAST_TRADE,
        means="Whether the closing price is the last trade or a daily settlement price",
        change=Change.FROM_NOW,
        rule="T10, D26",
    )
    dsp_window: Duration = setting(
        values.duration,
        60 * MINUTE,
        means="The last part of the session, whose trades set the daily settlement price",
        change=Change.FROM_NOW,
        rule="D26",
    )
    dsp_max_spread: Rate = setting(
        values.percent,
        100_000,
        means="The widest closing spread whose midpoint may set the daily settlement price",
        change=Change.FROM_NOW,
        rule="D26",
    )

    auction_price: AuctionPrice = setting(
        values.one_of(AuctionPrice),
        AuctionPrice.LEAST_SURPLUS,
        means="How an auction chooses among prices that trade the same volume",
        change=Change.FROM_NOW,
        rule="T23, D48",
        heading="Auctions",
    )
    call_length: Duration = setting(
        values.duration,
        0,
        means="The length of a volatility auction's call",
        change=Change.FROM_NOW,
        rule="D54",
    )
    random_end: Duration = setting(
        values.duration,
        0,
        means="The longest random time that is added to that call",
        change=Change.FROM_NOW,
        rule="D54",
    )
    blackout: Duration | None = setting(
        values.or_word("none", values.duration),
        None,
        means="The last part of that call, in which orders cannot be withdrawn",
        change=Change.FROM_NOW,
        rule="D53",
    )
    extension_length: Duration | None = setting(
        values.or_word("none", values.duration),
        None,
        means="The length of that call's one extension",
        change=Change.FROM_NOW,
        rule="D55",
    )
    extension_tolerance: Rate = setting(
        values.percent,
        30_000,
        means="A projected price further than this from the auction's reference price extends "
        "the call",
        change=Change.FROM_NOW,
        rule="D55",
    )

    not_offered: frozenset[Feature] = setting(
        values.set_of(values.one_of(Feature)),
        frozenset(),
        means="The order features that are refused. `hidden` means iceberg orders",
        change=Change.FROM_NOW,
        heading="Orders",
    )
    pre_open_limit_only: bool = setting(
        values.flag,
        False,
        means="Pre-open takes only plain limit orders",
        change=Change.FROM_NOW,
        rule="T4",
    )
    default_validity: TimeInForce = setting(
        _default_time_in_force,
        TimeInForce.DAY,
        means="The time in force of an order that gives none",
        change=Change.FROM_NOW,
        rule="T19",
    )
    market_order: MarketOrder = setting(
        values.one_of(MarketOrder),
        MarketOrder.SWEEP,
        means="Whether a market order trades at every level, at the best level only, or leaves "
        "its rest as a limit order",
        change=Change.FROM_NOW,
        rule="T16, D31, D51",
    )
    keeps_priority: KeepsPriority = setting(
        values.one_of(KeepsPriority),
        KeepsPriority.LOWER_QUANTITY,
        means="Which amendments keep an order's time priority",
        change=Change.FROM_NOW,
        rule="T15, D38",
    )
    hidden_counts: bool = setting(
        values.flag,
        True,
        means="An iceberg's hidden quantity counts in an auction, and towards a fill-or-kill or "
        "a minimum quantity",
        change=Change.FROM_NOW,
        rule="D34",
    )
    max_hidden_ratio: int = setting(
        values.whole(1, 10_000),
        1000,
        means="The largest total quantity of an iceberg, as a multiple of its display quantity",
        change=Change.FROM_NOW,
        rule="T17",
    )
    max_minimum: int | None = setting(
        _count,
        None,
        means="The largest minimum quantity that an order may have",
        change=Change.FROM_NOW,
        rule="T17",
    )
    self_trade_prevention: SelfTrade = setting(
        values.one_of(SelfTrade),
        SelfTrade.NONE,
        means="Which order is cancelled when a member's order would trade with its own",
        change=Change.FROM_NOW,
    )

    min_quantity: int = setting(
        values.whole(1, 10**12 - 1),
        1,
        means="The smallest quantity of an order",
        change=Change.FROM_NOW,
        rule="T12",
        heading="Limits on members' orders",
    )
    max_quantity: int | None = setting(
        _count, None, means="The largest quantity of an order", change=Change.FROM_NOW, rule="D5"
    )
    max_value: Cents | None = setting(
        values.or_word("none", values.money),
        None,
        means="The largest value of an order",
        change=Change.FROM_NOW,
        rule="D5",
    )
    max_orders_per_second: int | None = setting(
        _count,
        None,
        means="The most orders and replaces that one market accepts from a member in a second",
        change=Change.FROM_NOW,
        rule="D5",
    )
    max_open_orders: int | None = setting(
        _count,
        2_000_000,
        means="A member with this many open orders, in all markets together, may enter no more",
        change=Change.FROM_NOW,
    )
    max_hidden_slices: int | None = setting(
        _count,
        20_000,
        means="The most peaks in one member's finely divided icebergs in an instrument; see "
        "[limits](../members/limits.md)",
        change=Change.FROM_NOW,
    )
    otr_max: int | None = setting(
        _count,
        None,
        means="The highest order-to-trade ratio by count. Ratios are measured if either maximum "
        "is set",
        change=Change.FROM_NOW,
        rule="D74",
    )
    otr_max_volume: int | None = setting(
        _count,
        None,
        means="The highest order-to-trade ratio by volume",
        change=Change.FROM_NOW,
        rule="D74",
    )
    cut_off_cancels: bool = setting(
        values.flag,
        True,
        means="Cutting off a member or a session cancels its orders",
        change=Change.FROM_NOW,
        rule="T30, D11",
    )

    deal_min_value: Cents = setting(
        values.money,
        0,
        means="The smallest value of a negotiated trade",
        change=Change.FROM_NOW,
        rule="T24",
        heading="Negotiated trades and cancellations",
    )
    preagreed_min_quantity: int = setting(
        values.whole(1, 10**12 - 1),
        1,
        means="The smallest quantity of a negotiated trade",
        change=Change.FROM_NOW,
        rule="D58",
    )
    preagreed_timeout: Duration = setting(
        values.positive_duration,
        5 * MINUTE,
        means="How long the other member has to accept a negotiated trade",
        change=Change.FROM_NOW,
        rule="T24, D57",
    )
    deal_needs_approval: bool = setting(
        values.flag,
        False,
        means="A negotiated trade needs the operator's approval",
        change=Change.FROM_NOW,
        rule="T25",
    )
    deal_seller_first: bool = setting(
        values.flag,
        False,
        means="Between two members, the seller must enter the negotiated trade",
        change=Change.FROM_NOW,
        rule="D57",
    )
    deal_within_limits: bool = setting(
        values.flag,
        True,
        means="A negotiated trade's price must be within the daily limits",
        change=Change.FROM_NOW,
        rule="D58",
    )
    deal_uses_credit: bool = setting(
        values.flag,
        False,
        means="A negotiated trade is checked against the credit limit, and uses it",
        change=Change.NEW_TRADES,
        rule="D60, C58",
    )
    bust_request_window: Duration | None = setting(
        values.or_word("none", values.duration),
        None,
        means='How soon after a trade a party must ask to cancel it. With `"none"`, until five '
        "minutes after the day's end",
        change=Change.FROM_NOW,
        rule="D82, T27",
    )

    general_risk: Rate = setting(
        values.percent,
        0,
        means="The risk coefficient for moves of the whole market, used in credit checks and "
        "margin",
        change=Change.CONVERTS,
        rule="C21",
        heading="Credit and clearing",
    )
    specific_risk: Rate = setting(
        values.percent,
        0,
        means="The risk coefficient for moves of this instrument alone",
        change=Change.CONVERTS,
        rule="C21",
    )
    credit_rate: Rate | None = setting(
        _rate,
        None,
        means="In place of both coefficients, an order uses credit for this part of its value "
        "at the starting price",
        change=Change.CONVERTS,
        rule="D71",
    )
    uncovered_inactive: bool = setting(
        values.flag,
        False,
        means="When a credit limit is lowered, orders that it no longer covers are made inactive",
        change=Change.CONVERTS,
        rule="D40, C32",
    )
    settlement_days: int = setting(
        values.whole(0, 30),
        3,
        means="Business days from a trade to its settlement",
        change=Change.NEW_TRADES,
        rule="C10",
    )

    initial_margin: Rate = setting(
        values.percent,
        150_000,
        means="The part of an open position's value that is held as margin",
        change=Change.FROM_NOW,
        heading="Futures and options",
    )
    position_limit: int | None = setting(
        _count,
        None,
        means="A holder whose net MWh in one product are above this raises an alert",
        change=Change.FROM_NOW,
        rule="D72",
    )
    exercise_deadline: Duration = setting(
        values.duration,
        60 * MINUTE,
        means="How long after the close an option may be exercised",
        change=Change.FROM_NOW,
        rule="D95",
    )
    physical_deadline: int = setting(
        values.whole(1, 60),
        2,
        means="Physical delivery must be declared this many trading days before delivery starts",
        change=Change.FROM_NOW,
        rule="D93",
    )

    mm_max_spread: Rate = setting(
        values.percent,
        50_000,
        means="The widest spread of a market maker's quote, as a part of the mid price",
        change=Change.FROM_NOW,
        rule="D77",
        heading="Market making",
    )
    mm_min_quantity: int = setting(
        values.whole(1, 10**12 - 1),
        2,
        means="The smallest quantity on each side of a market maker's quote",
        change=Change.FROM_NOW,
        rule="D77",
    )
    mm_requote_time: Duration = setting(
        values.duration,
        MINUTE,
        means="The time that a market maker has to quote again after a fill",
        change=Change.FROM_NOW,
        rule="D77",
    )
    mm_response_time: Duration = setting(
        values.positive_duration,
        MINUTE,
        means="The time that a market maker has to answer a quote request",
        change=Change.FROM_NOW,
        rule="D77",
    )
    mm_min_presence: Rate = setting(
        values.percent,
        800_000,
        means="The part of its duty hours for which a market maker must quote",
        change=Change.FROM_NOW,
        rule="D79",
    )
