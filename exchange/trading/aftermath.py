"""What a command sets off, once its own match has ended: refills, stops and moving limits."""

from msgspec.structs import replace

from exchange.events import Phase, Triggered
from exchange.orders import WORKING, Order, Standing, Status
from exchange.trading import limits, makers
from exchange.trading.auction import uncross
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.trading.matching import work
from exchange.trading.standing import recheck, standing_of

_SHUT = (Phase.HALTED, Phase.CLOSED, Phase.OPENING_AUCTION)


def settle(floor: Floor) -> None:
    """D32, D51: refilled slices enter first, then fired stops, oldest first. Each may fire more."""
    while floor.fired or floor.incoming or floor.to_watch:
        if floor.to_watch:
            listing = next(iter(floor.to_watch))
            del floor.to_watch[listing]
            limits.watch(floor, listing)
            if listing.symbol in floor.making.series:
                makers.observe(floor, listing)
        elif floor.fired:
            _announce_fired(floor)
        else:
            _enter(floor, floor.incoming.popleft())


def _announce_fired(floor: Floor) -> None:
    fired, floor.fired = floor.fired, []
    for order in sorted(fired, key=lambda order: order.id):
        if order.leaves:
            floor.events.append(Triggered(replace(order)))
            floor.incoming.append(order)


def _enter(floor: Floor, order: Order) -> None:
    """An order whose instrument cannot take it now stays held until it can."""
    listing = floor.listings[order.ticket.symbol]
    if (
        order.status is Status.OPEN
        and order.standing is Standing.HELD
        and listing.phase not in _SHUT
        and recheck(floor, listing, order)
        and standing_of(listing, order.ticket, order.price, fired=True) is WORKING
    ):
        floor.stand(listing, order, WORKING)
        work(floor, listing, order)


def release_held(floor: Floor, listing: Listing) -> None:
    """Stops that have only just fired keep their turn among those of other instruments (D32)."""
    if listing.phase not in _SHUT:
        held = {each.id for each in listing.aside.values() if each.standing is Standing.HELD}
        held -= {order.id for order in floor.fired}
        floor.incoming.extend(listing.aside[number] for number in sorted(held))


def uncross_finally(floor: Floor, listing: Listing) -> None:
    """With no trading to follow, slices that were left out take part in further rounds."""
    while True:
        waiting = len(floor.incoming)
        uncross(floor, listing)
        if len(floor.incoming) == waiting:
            return
        refilled = [floor.incoming.pop() for _ in range(len(floor.incoming) - waiting)]
        for order in reversed(refilled):
            floor.stand(listing, order, WORKING)
            work(floor, listing, order)
