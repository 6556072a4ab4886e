"""Call auctions: finding the one price, and trading at it."""

from itertools import accumulate
from typing import NamedTuple

from exchange.orders import Status
from exchange.trading.book import Book, BookSide
from exchange.trading.floor import Floor
from exchange.trading.listing import Listing
from exchange.units import Price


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


def candidates(book: Book) -> list[Candidate]:
    """One for each limit price in the book, lowest first. Market orders count at every price."""
    bids = {level.price: level.quantity for level in book.bids}
    asks = {level.price: level.quantity for level in book.asks}
    prices = sorted(price for price in bids.keys() | asks.keys() if price is not None)
    demand = accumulate((bids.get(p, 0) for p in reversed(prices)), initial=bids.get(None, 0))
    supply = accumulate((asks.get(p, 0) for p in prices), initial=asks.get(None, 0))
    return list(map(Candidate, prices, list(demand)[:0:-1], list(supply)[1:]))


def most_volume(among: list[Candidate]) -> list[Candidate]:
    most = max((c.volume for c in among), default=0)
    return [c for c in among if c.volume == most] if most else []


def least_surplus_price(tied: list[Candidate], tick: Price, reference: Price) -> Price:
    """T23: of the prices with most volume, least surplus, then the side that the surplus pushes."""
    least = min(abs(c.surplus) for c in tied)
    tied = [c for c in tied if abs(c.surplus) == least]
    pushed_up = [c.price for c in tied if c.surplus > 0]
    pushed_down = [c.price for c in tied if c.surplus < 0]
    if pushed_up and pushed_down:
        return _mean(max(pushed_up), min(pushed_down), tick, reference)
    if pushed_up:
        return max(pushed_up)
    if pushed_down:
        return min(pushed_down)
    return _mean(tied[0].price, tied[-1].price, tick, reference)


def _mean(low: Price, high: Price, tick: Price, reference: Price) -> Price:
    """A mean between ticks goes to the tick nearer the reference price."""
    below, rest = divmod(low + high, 2 * tick)
    nearer = (below + 1 if rest and 2 * reference >= low + high else below) * tick
    return min(max(nearer, low), high)  # orders from before a tick change may be off the grid


def auction_price(listing: Listing) -> Price | None:
    if not (tied := most_volume(candidates(listing.book))):
        return None
    return least_surplus_price(tied, listing.rules.tick, listing.last_or_reference)


def uncross(floor: Floor, listing: Listing) -> None:
    """D50: fill in rank order at the auction price. No market order outlasts the auction."""
    bids, asks = listing.book.bids, listing.book.asks
    if (price := auction_price(listing)) is not None:
        while bids.best and asks.best and _reaches(bids, price) and _reaches(asks, price):
            buy, sell = bids.best.first(), asks.best.first()
            floor.trade(listing, buy, sell, price, min(buy.leaves, sell.leaves), None)
        listing.state.auction_price = price
    for side in (bids, asks):
        while side.best and side.best.price is None:
            why = "the auction left this market order unfilled"
            floor.remove(listing, side.best.first(), Status.CANCELLED, why)


def _reaches(side: BookSide, price: Price) -> bool:
    best = side.best
    return best is not None and (best.price is None or (best.price - price) * side.side >= 0)
