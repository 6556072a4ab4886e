"""A projection looks only near the last one. A count at every price must agree with it."""

from random import Random

import pytest

from exchange.base.units import CENT, UNIT
from exchange.model.orders import BUY, SELL
from exchange.trading.matching.auction import Candidate, least_surplus_price, most_volume, project
from tests.support.market import cyprus, henex, refusal
from tests.support.sizes import slow

REFERENCE = 100 * UNIT


def counted_at_every_price(listing, nearest, whole):
    orders = listing.book.orders()

    def offered(side, price):
        own = (o for o in orders if o.request.side is side)
        willing = (o for o in own if o.price is None or (o.price - price) * side >= 0)
        return sum(o.leaves if whole else o.displayed for o in willing)

    prices = sorted({order.price for order in orders} - {None})
    tied = most_volume([Candidate(p, offered(BUY, p), offered(SELL, p)) for p in prices])
    if not tied:
        return None
    if not nearest:
        return least_surplus_price(tied, listing.ticks, REFERENCE), tied[0].volume
    least = min(abs(c.price - REFERENCE) for c in tied)
    best = [c.price for c in tied if abs(c.price - REFERENCE) == least]
    return best[0] if len(best) == 1 else REFERENCE, tied[0].volume


@pytest.mark.rule("T23", "D48", "D52")
@pytest.mark.parametrize("preset", [cyprus, henex])
@pytest.mark.parametrize("buying", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("steps", [400, slow(1500)])
def test_a_projection_follows_a_changing_book(preset, buying, steps):
    random, market = Random(1), preset(max_orders_per_second="none")
    assert not refusal(market.operate("interrupt AAA"))
    listing, projected = market.venue.matcher.listings["AAA"], 0
    for step in range(steps):
        centre = (step // 100 % 3 - 1) * 12
        orders = listing.book.orders()
        if random.random() < len(orders) / 30:
            market.cancel(random.choice(orders))
        elif orders and random.random() < 0.1:
            market.amend(random.choice(orders), quantity=random.randint(1, 3))
        else:
            enter = market.buy if random.random() < buying else market.sell
            price = REFERENCE + (centre + random.randint(-15, 15)) * 5 * CENT
            peaks = {"display_quantity": 100} if random.random() < 0.1 else {}
            quantity = 200 if peaks else random.randint(1, 3)
            enter(quantity, None if random.random() < 0.05 else price, **peaks)

        for displayed_only in (False, True):
            whole = listing.rules.hidden_counts and not displayed_only
            expected = counted_at_every_price(listing, preset is henex, whole)
            assert project(listing, displayed_only=displayed_only) == expected
        projected += expected is not None
    assert projected > steps / 3
