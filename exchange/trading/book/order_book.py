"""An order book in price-time priority (T20, D42)."""

from collections import OrderedDict
from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from typing import Any, Final

from sortedcontainers import SortedList

from exchange.base.units import Price
from exchange.model.orders import BUY, SELL, Order, Side

UP: Final = 1
DOWN: Final = -1

_MARKET_RANK: Final = 10**30  # D42: in an auction, market orders rank ahead of every price


class Level:
    """The orders at one price, oldest first."""

    __slots__ = ("hidden", "orders", "price", "quantity")

    def __init__(self, price: Price | None) -> None:
        self.price = price
        self.quantity = 0  # the hidden part included
        self.hidden = 0
        # A plain dict gets slower to find its first item as the front is deleted.
        self.orders: OrderedDict[int, Order] = OrderedDict()

    @property
    def displayed(self) -> int:
        return self.quantity - self.hidden

    def first(self) -> Order:
        return next(iter(self.orders.values()))


class BookSide:
    __slots__ = ("_hidden", "_levels", "_mark", "_quantity", "_ranks", "_top", "best", "side")

    def __init__(self, side: Side) -> None:
        self.side = side
        self.best: Level | None = None
        self._top = 0  # its rank
        self._levels: dict[int, Level] = {}
        self._ranks: SortedList[int] = SortedList()  # the best is last
        # Totals from the best level to the rank that `through` was last asked about.
        self._mark = _MARKET_RANK + 1
        self._quantity = self._hidden = 0

    def __iter__(self) -> Iterator[Level]:
        """The levels, best first."""
        for rank in reversed(self._ranks):
            yield self._levels[rank]

    def orders(self) -> Iterator[Order]:
        for level in self:
            yield from level.orders.values()

    def prices_from(self, price: Price, direction: int) -> Iterator[Price]:
        """Its limit prices, going UP or DOWN from this one, which counts too."""
        start = price * self.side
        if direction == self.side:
            ranks = self._ranks.irange(start, _MARKET_RANK - 1)
        else:
            ranks = self._ranks.irange(maximum=start, reverse=True)
        for rank in ranks:
            yield rank * self.side

    def through(self, price: Price, *, whole: bool) -> int:
        """The quantity at this price or better.

        Visits only the levels between it and the last call's.
        """
        was, self._mark = self._mark, price * self.side
        sign = 1 if self._mark < was else -1
        for rank in self._ranks.irange(min(was, self._mark), max(was, self._mark) - 1):
            level = self._levels[rank]
            self._quantity += sign * level.quantity
            self._hidden += sign * level.hidden
        return self._quantity if whole else self._quantity - self._hidden

    def is_reached_by(self, limit: Price | None) -> bool:
        """Whether an order from the other side, at this limit, would trade."""
        return self.best is not None and (limit is None or self._rank(limit) <= self._top)

    def reached_by(self, limit: Price | None) -> Iterator[Level]:
        """The levels that such an order would meet, best first."""
        worst = None if limit is None else self._rank(limit)
        for rank in self._ranks.irange(worst, reverse=True):
            yield self._levels[rank]

    def add(self, order: Order) -> None:
        rank = self._rank(order.price)
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = Level(order.price)
            self._ranks.add(rank)
            if self.best is None or rank > self._top:
                self.best, self._top = level, rank
        same: Any = order  # so that compiled code takes its id as the key, and not a copy
        level.orders[same.id] = order
        level.quantity += order.leaves
        level.hidden += order.hidden
        if rank >= self._mark:
            self._quantity += order.leaves
            self._hidden += order.hidden

    def insert(self, order: Order) -> None:
        """Add an order that keeps an earlier time stamp."""
        self.add(order)
        level = self._levels[self._rank(order.price)]
        for later in [each for each in level.orders.values() if each.stamp > order.stamp]:
            level.orders.move_to_end(later.id)

    def resize(self, order: Order, leaves: int, hidden: int) -> None:
        """Call before changing the order. It keeps its place, unless nothing is left."""
        rank = self._rank(order.price)
        level = self._levels[rank]
        level.quantity += leaves - order.leaves
        level.hidden += hidden - order.hidden
        if rank >= self._mark:
            self._quantity += leaves - order.leaves
            self._hidden += hidden - order.hidden
        if not leaves:
            del level.orders[order.id]
            if not level.orders:
                del self._levels[rank]
                self._ranks.remove(rank)
                if level is self.best:
                    self._top = self._ranks[-1] if self._levels else 0
                    self.best = self._levels.get(self._top)

    def _rank(self, price: Price | None) -> int:
        return _MARKET_RANK if price is None else price if self.side is BUY else -price


class Book:
    __slots__ = ("asks", "bids", "crossing", "sides")

    def __init__(self) -> None:
        self.bids = BookSide(BUY)
        self.asks = BookSide(SELL)
        self.sides = [self.bids, self.asks]
        self.crossing: Price | None = None  # where an auction's search starts; it changes no result

    def side(self, side: int) -> BookSide:
        return self.bids if side > 0 else self.asks

    def facing(self, side: int) -> BookSide:
        return self.asks if side > 0 else self.bids

    def prices_from(self, price: Price, direction: int) -> Iterator[Price]:
        """The limit prices of both sides, each once."""
        both = [side.prices_from(price, direction) for side in self.sides]
        for each, _ in groupby(merge(*both, reverse=direction == DOWN)):
            yield each

    def orders(self) -> list[Order]:
        return [*self.bids.orders(), *self.asks.orders()]
