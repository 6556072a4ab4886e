"""Call auctions: finding the one price, and trading at it."""

from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from exchange.base.ticks import TickGrid
from exchange.base.units import Price
from exchange.model.events import Restated, Restatement
from exchange.model.orders import WORKING, Order, Placement, Status
from exchange.refdata.rules import AuctionPrice, MarketOrder
from exchange.trading.book.listing import Listing
from exchange.trading.book.order_book import DOWN, UP, Book
from exchange.trading.book.peaks import refill_peak
from exchange.trading.engine import MatchingEngine
from exchange.trading.matching.trades import execute


class Candidate(NamedTuple):
    price: Price
    demand: int  # buy quantity at or above the price
    supply: int  # sell quantity at or below it

    @property
    def volume(self) -> int:
        return min(self.demand, self.supply)

    @property
    def surplus(self) -> int:
        return self.demand - self.supply


def candidates(listing: Listing, *, whole: bool) -> list[Candidate]:
    """The limit prices around the one where supply overtakes demand, lowest first.

    Volume only falls away from there, and surplus only grows. At most two prices have the same
    surplus, so two on either side are enough. Market orders count at every price.
    """
    book = listing.book

    def at(price: Price) -> Candidate:
        demand, supply = (side.through(price, whole=whole) for side in (book.bids, book.asks))
        return Candidate(price, demand, supply)

    crossing = listing.reference if book.crossing is None else book.crossing
    rising = at(crossing).surplus > 0
    for price in book.prices_from(crossing, UP if rising else DOWN):
        crossing = price
        if (at(price).surplus > 0) != rising:
            break
    book.crossing = crossing
    return [at(price) for price in _around(book, crossing, 3)]


def _around(book: Book, price: Price, count: int) -> list[Price]:
    """The first `count` limit prices in each direction, lowest first."""
    return sorted({p for way in (UP, DOWN) for p in islice(book.prices_from(price, way), count)})


def most_volume(among: list[Candidate]) -> list[Candidate]:
    most = max((c.volume for c in among), default=0)
    return [c for c in among if c.volume == most] if most else []


def least_surplus_price(tied: list[Candidate], ticks: TickGrid, reference: Price) -> Price:
    """T23: of the prices with most volume, least surplus, then the side that the surplus pushes."""
    least = min(abs(c.surplus) for c in tied)
    tied = [c for c in tied if abs(c.surplus) == least]
    pushed_up = [c.price for c in tied if c.surplus > 0]
    pushed_down = [c.price for c in tied if c.surplus < 0]
    if pushed_up and pushed_down:
        return _mean(max(pushed_up), min(pushed_down), ticks, reference)
    if pushed_up:
        return max(pushed_up)
    if pushed_down:
        return min(pushed_down)
    return _mean(tied[0].price, tied[-1].price, ticks, reference)


def _mean(low: Price, high: Price, ticks: TickGrid, reference: Price) -> Price:
    """A mean between ticks goes to the tick nearer the reference price."""
    below, above = ticks.down((low + high) // 2), ticks.up(-(-(low + high) // 2))
    return above if 2 * reference >= below + above else below


def nearest_price(tied: list[Candidate], book: Book, reference: Price) -> Price:
    """D48: of the prices with most volume, the nearest; of two equally near, the reference."""
    low, high, target = tied[0], tied[-1], reference
    # The tie runs on past the candidates, as far as the last sell and the last buy that trade.
    if target < low.price:
        last = next(book.asks.prices_from(low.price, DOWN), target)
        target = max(target, last) if low.supply == low.volume else low.price
    elif target > high.price:
        last = next(book.bids.prices_from(high.price, UP), target)
        target = min(target, last) if high.demand == high.volume else high.price
    prices = _around(book, target, 1)
    least = min(abs(price - reference) for price in prices)
    nearest = [price for price in prices if abs(price - reference) == least]
    return nearest[0] if len(nearest) == 1 else reference


def auction_reference(listing: Listing) -> Price:
    """D48, D49: the session's last continuous trade, never an earlier auction's price."""
    state = listing.state
    return state.reference if state.last_continuous is None else state.last_continuous


class Projection(NamedTuple):
    price: Price
    volume: int


def project(listing: Listing, *, displayed_only: bool = False) -> Projection | None:
    """D52: what an uncrossing now would give."""
    whole = listing.rules.hidden_counts and not displayed_only
    if not (tied := most_volume(candidates(listing, whole=whole))):
        return None
    if listing.rules.auction_price is AuctionPrice.NEAREST_REFERENCE:
        price = nearest_price(tied, listing.book, auction_reference(listing))
    else:
        price = least_surplus_price(tied, listing.ticks, listing.last_or_reference)
    return Projection(price, tied[0].volume)


def market_quantity(listing: Listing) -> int:
    """The quantity of market orders, on the side that has more."""
    tops = (side.best for side in listing.book.sides)
    return max((top.quantity for top in tops if top and top.price is None), default=0)


def uncross(matcher: MatchingEngine, listing: Listing) -> None:
    """D50: fill in rank order at the auction price. No market order outlasts the auction."""
    bids, asks = listing.book.bids, listing.book.asks
    projection = project(listing) if bids.best and asks.best else None
    if projection is not None:
        _fill(matcher, listing, projection)
    for side in (bids, asks):
        while side.best and side.best.price is None:
            _after_auction(matcher, listing, side.best.first(), projection)


def _fill(matcher: MatchingEngine, listing: Listing, projection: Projection) -> None:
    bids, asks, whole = listing.book.bids, listing.book.asks, listing.rules.hidden_counts
    price, volume = projection
    used_up: dict[int, Order] = {}
    while volume:
        assert bids.best and asks.best
        pair = bids.best.first(), asks.best.first()
        quantity = min(volume, *(order.leaves if whole else order.displayed for order in pair))
        execute(matcher, listing, *pair, price, quantity, None)
        volume -= quantity
        for order in pair:
            if order.leaves and not order.displayed:
                used_up[order.id] = order
                if not whole:
                    matcher.place(listing, order, Placement.HELD)
    listing.state.auction_price = price
    for order in used_up.values():
        if order.leaves and whole:  # T18: the next peak gets a new time stamp
            matcher.remove_from_book(listing, order)
            refill_peak(order)
            matcher.rest(listing, order)
        elif order.leaves:  # D51: as an incoming order, since it may still cross
            matcher.incoming.append(order)


def _after_auction(
    matcher: MatchingEngine, listing: Listing, order: Order, projection: Projection | None
) -> None:
    if projection and order.filled and listing.rules.market_order is MarketOrder.TO_LIMIT:
        stamp = order.stamp  # D51: it keeps its time stamp
        matcher.rework(listing, order, projection.price, order.leaves, WORKING)
        order.stamp = stamp
        listing.book.side(order.request.side).insert(order)
        why = "now a limit order at the auction price"
        matcher.events.append(Restated(replace(order), why, Restatement.REPRICED))
    else:
        matcher.remove(listing, order, Status.CANCELLED, "the auction left it unfilled")
