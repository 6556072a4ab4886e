"""One instrument in the matching engine: its book, phase, price limits and bands."""

from exchange.base.ticks import uniform
from exchange.base.units import Price, Rate
from exchange.model.events import Phase
from exchange.model.orders import Order
from exchange.products.terms import Kind
from exchange.refdata.instruments import Instrument
from exchange.trading.book.bands import UNBOUNDED, Band, around, daily_limits, overlap
from exchange.trading.book.listing_state import ListingState, MarketState
from exchange.trading.book.order_book import Book
from exchange.trading.book.stops import Stops


class Listing:
    __slots__ = (
        "aside",
        "book",
        "high",
        "instrument",
        "is_option",
        "low",
        "market",
        "max_trades",
        "measured",
        "phase",
        "risk_rate",
        "rules",
        "size",
        "state",
        "stops",
        "symbol",
        "tick",
        "ticks",
        "underlying",
    )

    def __init__(self, instrument: Instrument, market: MarketState, state: ListingState) -> None:
        self.symbol = instrument.symbol
        self.instrument = instrument
        self.rules = rules = instrument.rules
        self.size = instrument.terms.size
        self.risk_rate = (rules.general_risk + rules.specific_risk) * self.size
        self.is_option = instrument.type is Kind.OPTION
        self.underlying: Listing | None = None  # an option's future, if it is listed
        self.measured = bool(rules.otr_max or rules.otr_max_volume)  # D74
        self.max_trades = instrument.max_trades
        self.market = market
        self.state = state
        self.book = Book()
        self.aside: dict[int, Order] = {}  # its live orders that are not in the book
        self.stops = Stops()  # those that its trades can fire, for any instrument
        self.refresh()

    def refresh(self) -> None:
        """Work out again what every order is checked against. Call after changing the state."""
        state, rules = self.state, self.rules
        self.ticks = rules.tick
        if rules.tick_by_reference:
            self.ticks = uniform(rules.tick.at(state.reference))
        self.tick = self.ticks.ticks[0] if len(self.ticks.ticks) == 1 else 0  # 0: it varies
        if rules.daily_limit is None or state.unpriced or state.limits_lifted:
            self.low, self.high = UNBOUNDED
        else:
            below = self._widened(rules.daily_limit, state.steps_down)
            above = self._widened(rules.daily_limit, state.steps_up)
            self.low, self.high = daily_limits(below, above, self.ticks)
        if state.ended:
            self.phase = Phase.CLOSED
        elif state.halted or state.suspended or self.market.halted:
            self.phase = Phase.HALTED
        else:
            self.phase = Phase.VOLATILITY_AUCTION if state.interrupted else self.market.phase

    def _widened(self, limit: Rate, steps: int) -> Band:
        """D62: the daily limit after some steps. Its minimum width grows in the same proportion."""
        rules = self.rules
        width = limit + steps * rules.limit_step
        least = rules.min_daily_limit * width // limit if limit else 0
        return around(self.limit_centre, width, least if rules.allow_nonpositive_prices else 0)

    def band(self, centre: Price, width: Rate | None) -> Band:
        """A band around `centre`. D22: it has a minimum width where prices can be near zero."""
        rules = self.rules
        return around(centre, width, rules.min_band if rules.allow_nonpositive_prices else 0)

    def takes_sign_of(self, price: Price) -> bool:
        return price > 0 or self.rules.allow_nonpositive_prices

    def orders(self) -> list[Order]:
        return [*self.book.orders(), *sorted(self.aside.values(), key=lambda order: order.id)]

    def on_tick(self, price: Price | None) -> bool:
        return price is None or price % self.ticks.at(price) == 0

    @property
    def limits(self) -> Band:
        return Band(self.low, self.high)

    @property
    def reference(self) -> Price:
        return self.state.reference

    @property
    def starting_price(self) -> Price:
        """What the session closes at if nothing sets a price."""
        state = self.state
        return state.reference if state.corrected_reference is None else state.corrected_reference

    @property
    def limit_centre(self) -> Price:
        state = self.state
        return state.reference if state.limit_centre is None else state.limit_centre

    @property
    def last_or_reference(self) -> Price:
        state = self.state
        return state.reference if state.last is None else state.last

    @property
    def static_band(self) -> Band:
        """D63: around the last auction price."""
        state = self.state
        centre = self.limit_centre if state.auction_price is None else state.auction_price
        return UNBOUNDED if state.unpriced else self.band(centre, self.rules.vi_static)

    @property
    def dynamic_band(self) -> Band:
        """D63: around the last trade."""
        if self.state.unpriced:
            return UNBOUNDED
        return self.band(self.last_or_reference, self.rules.vi_dynamic)

    @property
    def volatility_band(self) -> Band:
        """D65: breaching either band is enough."""
        return overlap(self.static_band, self.dynamic_band)
