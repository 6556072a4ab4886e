"""The stop orders that wait on one instrument's trades (D32)."""

from sortedcontainers import SortedList

from exchange.base.units import Price
from exchange.model.orders import BUY, SELL, Order


class Stops:
    __slots__ = ("_sides", "armed", "count")

    def __init__(self) -> None:
        self.count = 0
        self.armed = True
        # A buy fires at or above its price and a sell at or below, so the next to fire is first.
        self._sides: dict[int, SortedList[tuple[int, int]]] = {}

    def add(self, order: Order) -> None:
        self._sides.setdefault(order.request.side, SortedList()).add(_key(order))
        self.count += 1

    def remove(self, order: Order) -> None:
        self._sides[order.request.side].remove(_key(order))
        self.count -= 1

    def reached_by(self, price: Price) -> list[int]:
        """The ids of the orders that a trade at this price fires."""
        return [
            order_id
            for side in (BUY, SELL)
            if self.armed and side in self._sides
            for _, order_id in self._sides[side].irange(maximum=(price * side + 1, 0))
        ]


def _key(order: Order) -> tuple[int, int]:
    assert order.request.stop_price is not None
    return order.request.stop_price * order.request.side, order.id
