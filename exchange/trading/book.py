"""An order book in price-time priority (T20)."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import Final

from sortedcontainers import SortedList

from exchange.orders import BUY, SELL, Order, Side
from exchange.units import Price

_MARKET_RANK: Final = 10**30  # D42: in an auction, market orders rank ahead of every price


class Level:
    """The orders at one price, oldest first."""

    __slots__ = ("orders", "price", "quantity")

    def __init__(self, price: Price | None) -> None:
        self.price = price
        self.quantity = 0
        # A plain dict gets slower to find its first item as the front is deleted.
        self.orders: OrderedDict[int, Order] = OrderedDict()

    def first(self) -> Order:
        return next(iter(self.orders.values()))


class BookSide:
    __slots__ = ("_levels", "_ranks", "best", "side")

    def __init__(self, side: Side) -> None:
        self.side = side
        self.best: Level | None = None
        self._levels: dict[int, Level] = {}
        self._ranks: SortedList[int] = SortedList()  # the best is last

    def __iter__(self) -> Iterator[Level]:
        """The levels, best first."""
        return (self._levels[rank] for rank in reversed(self._ranks))

    def orders(self) -> Iterator[Order]:
        return (order for level in self for order in level.orders.values())

    def add(self, order: Order) -> None:
        rank = self._rank(order.price)
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = Level(order.price)
            self._ranks.add(rank)
            self.best = self._levels[self._ranks[-1]]
        level.orders[order.id] = order
        level.quantity += order.leaves

    def reduce(self, order: Order, quantity: int) -> None:
        """Call before lowering `order.leaves`. The order keeps its place unless nothing is left."""
        rank = self._rank(order.price)
        level = self._levels[rank]
        level.quantity -= quantity
        if quantity == order.leaves:
            del level.orders[order.id]
            if not level.orders:
                del self._levels[rank]
                self._ranks.remove(rank)
                self.best = self._levels[self._ranks[-1]] if self._levels else None

    def remove(self, order: Order) -> None:
        self.reduce(order, order.leaves)

    def _rank(self, price: Price | None) -> int:
        return _MARKET_RANK if price is None else price * self.side


class Book:
    __slots__ = ("asks", "bids", "sides")

    def __init__(self) -> None:
        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)
        self.sides: dict[int, BookSide] = {BUY: self.bids, SELL: self.asks}

    def orders(self) -> list[Order]:
        return [*self.bids.orders(), *self.asks.orders()]
