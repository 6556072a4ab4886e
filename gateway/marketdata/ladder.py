"""What a book shows: quantity and order count by price (D43, D99), and how that has changed."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple, TypeAlias

from sortedcontainers import SortedDict

from exchange.base.units import Price
from exchange.model.orders import Order, Side
from exchange.trading.book.order_book import BookSide


class Rung(NamedTuple):
    quantity: int
    orders: int


Step: TypeAlias = tuple[Price, Rung | None, Rung | None]  # a level before and after


def rungs(side: BookSide, depth: int) -> Iterator[tuple[Price, Rung]]:
    """Best first; depth 0 is all. An auction's market orders have no price to be shown at."""
    priced = (
        (level.price, Rung(level.displayed, len(level.orders)))
        for level in side
        if level.price is not None
    )
    return islice(priced, depth or None)


class Ladder:
    """One side of a book as last published. It is brought up to date one order at a time."""

    def __init__(self, side: Side) -> None:
        self._side = side
        self._orders: dict[int, tuple[int, int]] = {}  # each one's rank and displayed quantity
        self._rungs: SortedDict[int, Rung] = SortedDict()  # by rank; the best is first
        self._before: dict[int, Rung | None] = {}  # those that the last update touched

    def update(self, changed: Iterable[int], live: Mapping[int, Order]) -> None:
        self._before = {}
        for number in changed:
            if was := self._orders.pop(number, None):
                self._add(was[0], -was[1], -1)
            order = live.get(number)
            if (
                order
                and order.stamp
                and order.price is not None
                and order.request.side is self._side
            ):
                now = self._orders[number] = -self._side * order.price, order.displayed
                self._add(*now, 1)

    def order_ids(self) -> Iterable[int]:
        return self._orders.keys()

    def steps(self, depth: int) -> list[Step]:
        """What the last update did to the best `depth` levels."""
        if not (before := self._before):
            return []
        old: Mapping[int, Rung | None] = before
        new: Mapping[int, Rung] = self._rungs
        ranks = set(before)
        if depth:
            near = {rank: new[rank] for rank in islice(new, depth + len(before))}
            old = dict(sorted(each for each in (near | before).items() if each[1])[:depth])
            new = dict(islice(near.items(), depth))
            ranks = old.keys() | new.keys()
        pairs = ((-self._side * rank, old.get(rank), new.get(rank)) for rank in sorted(ranks))
        return [step for step in pairs if step[1] != step[2]]

    def _add(self, rank: int, quantity: int, orders: int) -> None:
        rung = self._rungs.get(rank)
        self._before.setdefault(rank, rung)
        if rung is None:
            self._rungs[rank] = Rung(quantity, orders)
        elif rung.orders + orders:
            self._rungs[rank] = Rung(rung.quantity + quantity, rung.orders + orders)
        else:
            del self._rungs[rank]
