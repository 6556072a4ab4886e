"""Three order books that play one flow. Each has its own objects made before the clock starts."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from exchange.base.units import CENT, UNIT
from exchange.model.commands import Amend, Cancel, Command, Enter
from exchange.model.events import Traded
from exchange.model.orders import BUY, IMMEDIATE, OrderRequest
from tools.benchmark.core_venue import NOW, open_exchange


class Step(NamedTuple):
    number: int  # of the order, counted from 1 as they are entered
    before: OrderRequest | None  # None for a new order
    after: OrderRequest | None  # None for a cancel


Fill: TypeAlias = tuple[int, int]  # quantity, and price in cents
Play: TypeAlias = Callable[[], list[Fill]]
Player: TypeAlias = Callable[[list[Step]], Play]


def emporion(steps: list[Step]) -> Play:
    first = next(step.after for step in steps if step.after)
    assert first.price is not None
    apply = open_exchange({first.symbol: first.price // UNIT * UNIT}, "unlimited").apply
    commands: list[Command] = []
    for number, before, after in steps:
        if after:
            commands.append(Amend(NOW, number, after) if before else Enter(NOW, after))
        elif before:
            commands.append(Cancel(NOW, number, before.session, before.member, f"c{number}"))

    def play() -> list[Fill]:
        return [
            (event.quantity, event.price // CENT)
            for command in commands
            for event in apply(command)
            if type(event) is Traded
        ]

    return play


def liquibook(steps: list[Step]) -> Play:
    """Its plain book, which keeps no depth and is its quickest."""
    import liquibook as library

    fills: list[Fill] = []

    class Listener(library.OrderListener):  # type: ignore[misc]
        def _ignore(self, *arguments: Any) -> None:
            pass

        on_accept = on_reject = on_cancel = on_cancel_reject = _ignore
        on_replace = on_replace_reject = _ignore

        def on_fill(self, incoming: Any, resting: Any, quantity: int, price: int) -> None:
            fills.append((quantity, price))

    book, listener = library.liquibook_book_OrderBook(), Listener()
    orders: dict[int, Any] = {}
    calls = []
    for number, before, after in steps:
        if before and after:
            calls.append(partial(book.replace, orders[number], after.quantity - before.quantity))
        elif after:
            terms = library.oc_immediate_or_cancel if after.time_in_force in IMMEDIATE else 0
            buying = after.side is BUY
            orders[number] = library.SimpleOrder(buying, _cents(after), after.quantity, 0, terms)
            calls.append(partial(book.add, orders[number], terms))
        else:
            calls.append(partial(book.cancel, orders[number]))

    def play() -> list[Fill]:
        book.set_order_listener(listener)
        for call in calls:
            call()
        return fills

    return play


def order_matching(steps: list[Step]) -> Play:
    """It has no replace and no immediate-or-cancel, so each is done in the cheapest way."""
    from loguru import logger
    from order_matching.enums import Side
    from order_matching.matching_engine import MatchingEngine
    from order_matching.order import LimitOrder
    from order_matching.orders import Orders

    logger.disable("order_matching")
    engine, opens = MatchingEngine(seed=1), datetime(2027, 3, 4, tzinfo=UTC).replace(tzinfo=None)
    orders = {
        number: LimitOrder(
            side=Side.BUY if after.side is BUY else Side.SELL,
            price=_cents(after),
            size=after.quantity,
            timestamp=opens + timedelta(microseconds=number),
            order_id=str(number),
            trader_id=after.member,
        )
        for number, before, after in steps
        if after and not before
    }

    def play() -> list[Fill]:
        fills: list[Fill] = []
        for number, before, after in steps:
            order = orders[number]
            if after and not before:
                engine.place(Orders([order]))
                fills += ((int(t.size), int(t.price)) for t in engine.match(order.timestamp))
                if after.time_in_force not in IMMEDIATE:
                    continue
            elif before and after and order.size > before.quantity - after.quantity:
                order.size -= before.quantity - after.quantity
                continue
            if order.size:
                engine.cancel_order(order.order_id)
                order.size = 0
        return fills

    return play


def _cents(request: OrderRequest) -> int:
    assert request.price is not None
    return request.price // CENT
