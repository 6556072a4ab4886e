"""Watching how members quote (D77, D79, D81).

Nothing is sampled: each stretch of time is counted under the stance that held through it.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import Final

from exchange.base.timeline import NEVER
from exchange.base.units import WHOLE, Price, Rate, Time
from exchange.model.events import CONTINUOUS, Phase
from exchange.model.orders import WORKING, Order
from exchange.model.quoting import Quoting
from exchange.refdata.makers import Duty, Licence
from exchange.trading.book.listing import Listing
from exchange.trading.book.order_book import BookSide
from exchange.trading.engine import MatchingEngine
from exchange.trading.maker_state import SeriesDay, Stance, Tally

_DEPTH: Final = 50  # D81 looks at so many orders a side, which bounds what an order can cost


def licensed(matcher: MatchingEngine, symbol: str) -> dict[str, Licence]:
    """Today's makers of a series, by member."""
    today, licences = matcher.timeline.today, matcher.licences.get(symbol, ())
    return {each.member: each for each in licences if each.holds_on(today)}


def sides_of(matcher: MatchingEngine, symbol: str, member: str) -> list[Order | None]:
    """The bid and the ask of a member's quote, where they are still live."""
    numbers = matcher.making.quotes.get(symbol, {}).get(member, (0, 0))
    return [matcher.orders.get(number) for number in numbers]


def observe(matcher: MatchingEngine, listing: Listing) -> None:
    """Call when a book, a phase or a duty may have changed. If none has, it changes nothing."""
    making, symbol, now = matcher.making, listing.symbol, matcher.timeline.now
    makers, quotes = licensed(matcher, symbol), making.quotes.get(symbol, {})
    if (series := making.series.get(symbol)) is None:
        if not (makers or quotes):
            return
        closed = listing.market.phase is Phase.CLOSED
        terms = listing.market.name, listing.instrument.product, listing.rules.mm_min_presence
        series = making.series[symbol] = SeriesDay(*terms, recorded=closed)
    series.min_presence = listing.rules.mm_min_presence
    dealers = _two_sided(listing, bool(makers)) if listing.phase is CONTINUOUS else []
    for member in dict.fromkeys((*series.tallies, *makers, *quotes, *dealers)):
        if (tally := series.tallies.get(member)) is None:
            tally = series.tallies[member] = Tally(now, Quoting())
        stance = _stance(matcher, listing, member, makers.get(member), member in dealers)
        if stance != tally.stance:
            count_time(tally, now)
            if stance.good:
                _answer_requests(tally, now)
                tally.requote_by = 0
            elif tally.hit and tally.stance.good:
                tally.requote_by = now + listing.rules.mm_requote_time
            tally.stance = stance
            if stance.licensed:
                tally.was_licensed, tally.on_request = True, stance.on_request
        tally.hit = False


def count_time(tally: Tally, now: Time) -> None:
    stance, figures, since = tally.stance, tally.figures, tally.since
    tally.since = now
    if stance.hours and not stance.on_request:
        start, end = max(since, stance.hours[0]), min(now, stance.hours[1])
        figures.obliged += max(end - start, 0)
        figures.compliant += max((end if stance.good else min(end, tally.requote_by)) - start, 0)
    if stance.size:
        figures.quoted += now - since
        figures.spread_time += stance.spread * (now - since)
        figures.size_time += stance.size * (now - since)
    if stance.two_sided:
        tally.two_sided += now - since


def note_request(matcher: MatchingEngine, listing: Listing, member: str) -> None:
    """Count a quote request if the maker is on duty. A good resting quote answers it at once."""
    tally, now = matcher.making.series[listing.symbol].tallies[member], matcher.timeline.now
    if (hours := tally.stance.hours) and hours[0] <= now < hours[1]:
        tally.figures.requests += 1
        del tally.answer_by[: bisect_left(tally.answer_by, now)]
        tally.answer_by.append(now + listing.rules.mm_response_time)
        if tally.stance.good:
            _answer_requests(tally, now)


def _answer_requests(tally: Tally, now: Time) -> None:
    tally.figures.answered += len(tally.answer_by) - bisect_left(tally.answer_by, now)
    tally.answer_by.clear()


def _stance(
    matcher: MatchingEngine, listing: Listing, member: str, licence: Licence | None, two_sided: bool
) -> Stance:
    if licence is None:
        return Stance(two_sided=two_sided)
    rules, trading = listing.rules, listing.phase is CONTINUOUS
    widest = matcher.making.relief.get(member, {}).get(licence.product, rules.mm_max_spread)  # D80
    good, spread, size = False, 0, 0
    bid, ask = sides_of(matcher, listing.symbol, member)
    if bid and ask and bid.placement is WORKING and ask.placement is WORKING:
        assert bid.price is not None
        assert ask.price is not None
        spread, size = ask.price - bid.price, min(bid.leaves, ask.leaves)
        good = size >= rules.mm_min_quantity and _within(
            bid.price, ask.price, rules.mm_max_spread if widest is None else widest
        )
    hours = _hours(matcher, listing, licence) if trading and widest is not None else None
    on_request = licence.duty is Duty.ON_REQUEST
    return Stance(True, hours, on_request, good, spread * trading, size * trading)


def _hours(matcher: MatchingEngine, listing: Listing, licence: Licence) -> tuple[Time, Time]:
    if licence.mm_hours is None:
        return 0, NEVER
    calendar, today = listing.instrument.calendar, matcher.timeline.today
    return calendar.at(today, licence.mm_hours[0]), calendar.at(today, licence.mm_hours[1])


def _within(bid: Price, ask: Price, widest: Rate) -> bool:
    """The spread is measured against the mid price."""
    return 2 * (ask - bid) * WHOLE <= widest * abs(bid + ask)


def _two_sided(listing: Listing, with_orders: bool) -> list[str]:
    """D81: the members whose best bid and ask are close in price and alike in size."""
    bids, asks = (_best_of_each(side, with_orders) for side in listing.book.sides)
    return list(_alike(bids, asks, listing.rules.mm_max_spread))


def _alike(
    bids: dict[str, tuple[Price, int]], asks: dict[str, tuple[Price, int]], widest: Rate
) -> Iterator[str]:
    for member, (bid, bought) in bids.items():
        if member in asks:
            ask, sold = asks[member]
            if 2 * min(bought, sold) >= max(bought, sold) and _within(bid, ask, widest):
                yield member


def _best_of_each(side: BookSide, with_orders: bool) -> dict[str, tuple[Price, int]]:
    """An order that names an Account is taken to be a client's."""
    best: dict[str, tuple[Price, int]] = {}
    for order in islice(side.orders(), _DEPTH):
        request = order.request
        if order.price is not None and (request.quote_id or (with_orders and not request.account)):
            price, size = best.get(request.member, (order.price, 0))
            if price == order.price:
                best[request.member] = price, size + order.displayed
    return best
