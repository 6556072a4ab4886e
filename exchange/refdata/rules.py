"""The settings in which rulebooks differ.

A preset, a market, a type of instrument and an instrument may each set any of them; the narrowest
wins. A default here is the plainest behaviour, and must stay so for stored venues to keep theirs.
"""

from dataclasses import dataclass
from enum import StrEnum

from exchange.base import values
from exchange.base.settings import setting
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


def _default_time_in_force(value: object) -> TimeInForce:
    if (time_in_force := values.one_of(TimeInForce)(value)) not in (
        TimeInForce.DAY,
        TimeInForce.PERIOD,
    ):
        raise ValueError(f"{time_in_force} cannot be the default; choose day or period")
    return time_in_force


@dataclass(frozen=True, slots=True)
class Rules:
    # Prices
    tick: TickGrid = setting(read_ticks, uniform(CENT))
    tick_by_reference: bool = setting(values.flag, False)  # T6: one tick for the whole day
    allow_nonpositive_prices: bool = setting(values.flag, False)  # D22
    daily_limit: Rate | None = setting(_rate, None)  # D61
    limit_follows_opening: bool = setting(values.flag, False)  # T7, T8
    outside_limit_inactive: bool = setting(values.flag, False)  # D30
    limit_steps: bool = setting(values.flag, False)  # D62
    limit_step: Rate = setting(values.percent, 100_000)
    limit_step_after: Duration = setting(values.positive_duration, 15 * MINUTE)
    vi_static: Rate | None = setting(_rate, None)  # D63
    vi_dynamic: Rate | None = setting(_rate, None)
    # D22: where prices may reach zero, the least that limits and bands reach each way.
    min_daily_limit: Price = setting(values.price, 10 * UNIT)
    min_band: Price = setting(values.price, UNIT)
    closing_price: ClosingMethod = setting(values.one_of(ClosingMethod), ClosingMethod.LAST_TRADE)
    dsp_window: Duration = setting(values.duration, 60 * MINUTE)  # D26
    dsp_max_spread: Rate = setting(values.percent, 100_000)

    # Auctions
    auction_price: AuctionPrice = setting(values.one_of(AuctionPrice), AuctionPrice.LEAST_SURPLUS)
    call_length: Duration = setting(values.duration, 0)  # D54
    random_end: Duration = setting(values.duration, 0)
    blackout: Duration | None = setting(values.or_word("none", values.duration), None)  # D53
    extension_length: Duration | None = setting(values.or_word("none", values.duration), None)
    extension_tolerance: Rate = setting(values.percent, 30_000)  # D55

    # Orders
    not_offered: frozenset[Feature] = setting(values.set_of(values.one_of(Feature)), frozenset())
    pre_open_limit_only: bool = setting(values.flag, False)  # T4
    default_validity: TimeInForce = setting(_default_time_in_force, TimeInForce.DAY)  # T19
    market_order: MarketOrder = setting(values.one_of(MarketOrder), MarketOrder.SWEEP)
    keeps_priority: KeepsPriority = setting(
        values.one_of(KeepsPriority), KeepsPriority.LOWER_QUANTITY
    )
    hidden_counts: bool = setting(values.flag, True)  # in auctions and for FOK; not under D34
    max_hidden_ratio: int = setting(values.whole(1, 10_000), 1000)  # T17
    max_minimum: int | None = setting(_count, None)  # T17
    self_trade_prevention: SelfTrade = setting(values.one_of(SelfTrade), SelfTrade.NONE)

    # Members' protection
    min_quantity: int = setting(values.whole(1, 10**12 - 1), 1)  # T12
    max_quantity: int | None = setting(_count, None)  # D5
    max_value: Cents | None = setting(values.or_word("none", values.money), None)
    max_orders_per_second: int | None = setting(_count, None)  # D5
    max_open_orders: int | None = setting(_count, 2_000_000)
    max_hidden_slices: int | None = setting(_count, 20_000)
    otr_max: int | None = setting(_count, None)  # D74
    otr_max_volume: int | None = setting(_count, None)
    cut_off_cancels: bool = setting(values.flag, True)  # T30; not under D11

    # Negotiated trades, and cancelling trades
    deal_min_value: Cents = setting(values.money, 0)  # T24
    preagreed_min_quantity: int = setting(values.whole(1, 10**12 - 1), 1)  # D58
    preagreed_timeout: Duration = setting(values.positive_duration, 5 * MINUTE)  # T24, D57
    deal_needs_approval: bool = setting(values.flag, False)  # T25
    deal_seller_first: bool = setting(values.flag, False)  # D57
    deal_within_limits: bool = setting(values.flag, True)  # D58
    deal_uses_credit: bool = setting(values.flag, False)  # D60; not under C58
    # D82. With none, a request may come until five minutes after the day's end (T27).
    bust_request_window: Duration | None = setting(values.or_word("none", values.duration), None)

    # Credit and clearing
    general_risk: Rate = setting(values.percent, 0)  # C21
    specific_risk: Rate = setting(values.percent, 0)
    credit_rate: Rate | None = setting(_rate, None)  # D71, in place of C24
    uncovered_inactive: bool = setting(values.flag, False)  # D40; under C32 orders stand
    settlement_days: int = setting(values.whole(0, 30), 3)  # C10

    # Futures and options
    initial_margin: Rate = setting(values.percent, 150_000)
    position_limit: int | None = setting(_count, None)  # D72: net MWh
    exercise_deadline: Duration = setting(values.duration, 60 * MINUTE)  # D95: after the close
    physical_deadline: int = setting(values.whole(1, 60), 2)  # D93: trading days before delivery

    # Market makers (D77, D79)
    mm_max_spread: Rate = setting(values.percent, 50_000)
    mm_min_quantity: int = setting(values.whole(1, 10**12 - 1), 2)
    mm_requote_time: Duration = setting(values.duration, MINUTE)
    mm_response_time: Duration = setting(values.positive_duration, MINUTE)
    mm_min_presence: Rate = setting(values.percent, 800_000)
