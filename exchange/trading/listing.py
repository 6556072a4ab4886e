"""How one market, and one instrument in it, stand today."""

from datetime import date

from msgspec import Struct

from exchange.events import Phase
from exchange.setup.model import Instrument
from exchange.trading.bands import Band, around, overlap
from exchange.trading.book import Book
from exchange.units import Price, Time


class MarketState(Struct):
    name: str
    phase: Phase = Phase.CLOSED
    halted: bool = False  # the phase runs on underneath a halt
    opened_at: Time = 0
    closed_on: date | None = None

    @property
    def shown_phase(self) -> Phase:
        return Phase.HALTED if self.halted else self.phase


class ListingState(Struct):
    reference: Price  # the previous close
    last: Price | None = None  # of this session, like the auction price
    auction_price: Price | None = None
    halted: bool = False
    interrupted: bool = False  # in a volatility auction
    in_session: bool = False  # it has opened and not yet closed


class Listing:
    __slots__ = ("book", "instrument", "limits", "market", "phase", "rules", "state", "symbol")

    def __init__(self, instrument: Instrument, market: MarketState, state: ListingState) -> None:
        self.symbol = instrument.symbol
        self.instrument = instrument
        self.rules = instrument.rules
        self.market = market
        self.state = state
        self.book = Book()
        self.refresh()

    def refresh(self) -> None:
        """Work out again what every order is checked against. Call after changing the state."""
        state = self.state
        self.limits = around(state.reference, self.rules.daily_limit, self.rules.tick)
        if state.halted or self.market.halted:
            self.phase = Phase.HALTED
        else:
            self.phase = Phase.VOLATILITY_AUCTION if state.interrupted else self.market.phase

    @property
    def last_or_reference(self) -> Price:
        state = self.state
        return state.reference if state.last is None else state.last

    @property
    def static_band(self) -> Band:
        """D63: around the last auction price."""
        state = self.state
        centre = state.reference if state.auction_price is None else state.auction_price
        return around(centre, self.rules.vi_static)

    @property
    def dynamic_band(self) -> Band:
        """D63: around the last trade."""
        return around(self.last_or_reference, self.rules.vi_dynamic)

    @property
    def volatility_band(self) -> Band:
        """D65: breaching either band is enough."""
        return overlap(self.static_band, self.dynamic_band)
