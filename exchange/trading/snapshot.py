"""What a snapshot keeps of the matching engine."""

from msgspec import Struct

from exchange.base.units import Price
from exchange.model.orders import Order
from exchange.trading.book.listing_state import ListingState, MarketState
from exchange.trading.maker_state import Making
from exchange.trading.risk.conduct import Conduct


class MatchingSnapshot(Struct):
    markets: dict[str, MarketState] = {}
    listings: dict[str, ListingState] = {}
    orders: list[Order] = []
    traded: dict[str, dict[str, int]] = {}  # what each member's credit line holds, by symbol
    last_order_id: int = 0
    last_trade_id: int = 0
    last_stamp: int = 0
    conduct: Conduct | None = None
    barred: dict[str, str] = {}  # why, by the keys of `orders.access`
    making: Making | None = None
    # Today's, each as line, symbol, premium and quantity.
    option_trades: list[tuple[str, str, Price, int]] = []
    # C18: each one's credit line, by trade id. A sale's id is negative.
    moved_legs: dict[int, str] = {}
    other_measure: dict[str, dict[str, int]] = {}  # as `traded`, in the measure that is not in use

    def change_measure(self, symbol: str) -> None:
        """Count today's trades in an instrument by contracts in place of value, or the reverse."""
        for line, used in self.traded.items():
            if symbol in used:
                other = self.other_measure[line]
                used[symbol], other[symbol] = other[symbol], used[symbol]
