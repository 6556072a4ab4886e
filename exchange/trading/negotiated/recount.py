"""An instrument's figures and closing prices, after one of its trades has changed (D86)."""

from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from exchange.base.units import Price
from exchange.model.dropcopy import ClosingPrice, TradeRecord
from exchange.model.events import Closed
from exchange.model.negotiation import PastTrade
from exchange.model.statistics import Method, Statistics
from exchange.trading.book.listing import Listing
from exchange.trading.book.listing_state import ClosedDay
from exchange.trading.phases import settlement_price
from exchange.trading.phases.entitlements import carried


class Recounted(NamedTuple):
    bulletins: tuple[Closed, ...] = ()  # of days before the latest session's, the trade's first
    closes: tuple[ClosingPrice, ...] = ()  # those whose price has changed


def recount(listing: Listing, past: PastTrade, after: TradeRecord | None, today: date) -> Recounted:
    state, day = listing.state, past.trade.trade_date
    days = _closed_since(listing, past)
    were = [each.price for each in days]
    if state.statistics.day == day:
        was_last = state.statistics.last
        _revise_statistics(state.statistics, past, after)
        if state.in_session and state.statistics.last != was_last:
            state.last = state.statistics.last
            if state.last_continuous == was_last:
                state.last_continuous = state.last
    if not days:
        return Recounted()
    if state.statistics.day == day and state.in_session:
        _close_reopened(listing, days[0], past, after)
    else:
        _revise_statistics(days[0].figures, past, after)
        if not past.trade.negotiated:
            days[0].price = _closing_price(listing, days[0])
    if state.statistics.day == day and not state.in_session:
        state.statistics.method = days[0].figures.method
    touched = _carry_on(listing, days, were, today)
    closes = [ClosingPrice(each.figures.day, listing.symbol, each.price) for each in touched]
    bulletins = [Closed(c, d.figures.published()) for c, d in zip(closes, touched, strict=True)]
    return Recounted(
        () if state.statistics.day == day else tuple(bulletins),
        tuple(close for close, was in zip(closes, were, strict=False) if close.price != was),
    )


def _closed_since(listing: Listing, past: PastTrade) -> list[ClosedDay]:
    """The close of the trade's day, and each one after it, as far as they are known."""
    state, day = listing.state, past.trade.trade_date
    kept = [each.figures.day for each in state.closed_days]
    if not state.in_session and state.statistics.day not in kept:  # edition 1 kept none
        state.closed_days.append(settlement_price.closed_day(state.reference, state.statistics))
    days = [each for each in state.closed_days if each.figures.day >= day]
    if days and days[0].figures.day == day:
        return days
    if past.close is None or state.statistics.day == day:
        return []
    return [ClosedDay(past.close[0], replace(past.close[1])), *days]


def _revise_statistics(figures: Statistics, past: PastTrade, after: TradeRecord | None) -> None:
    before = past.trade
    figures.discount(before.price, before.quantity, before.value, before.negotiated)
    if after:
        figures.count(after.price, after.quantity, after.value, after.negotiated)
    if not before.negotiated:
        figures.set_prices([*past.earlier, *([after.price] if after else []), *past.later])
    settlement_price.revise(figures, before, after)


def _closing_price(listing: Listing, day: ClosedDay) -> Price:
    """T10, D26. A settlement price whose evidence is no longer kept stays as it is."""
    figures = day.figures
    if figures.method is None:
        return figures.reference if figures.last is None else figures.last
    return settlement_price.determine(listing, figures) if figures.evidence else day.price


def _close_reopened(
    listing: Listing, day: ClosedDay, past: PastTrade, after: TradeRecord | None
) -> None:
    """A market that has closed and opened again today: the first close takes all today's trades."""
    live, figures = listing.state.statistics, day.figures
    if not past.trade.negotiated and (figures.method or day.price == past.trade.price):
        settlement_price.revise(figures, past.trade, after)
        figures.last, figures.volume, figures.turnover = live.last, live.volume, live.turnover
        day.price = _closing_price(listing, day)


def _carry_on(
    listing: Listing, days: list[ClosedDay], were: list[Price], today: date
) -> list[ClosedDay]:
    """A day starts from the close before it, and closes there if nothing sets a price.

    Returns the days whose figures have changed.
    """
    state = listing.state
    for count, (day, was) in enumerate(zip(days, were, strict=True), 1):
        following = days[count] if count < len(days) else None
        until = following.figures.day if following else today
        old, new = (carried(listing, price, day.figures.day, until) for price in (was, day.price))
        if old == new:
            return days[:count]
        if following is None:
            _start_next_session(listing, day.figures.day, old, new)
        elif following.figures.reference != old:  # the operator set another
            return days[:count]
        else:
            figures = following.figures
            _start_from(figures, old, new)
            if figures.day == state.statistics.day:
                _start_from(state.statistics, old, new)
            unpriced = figures.method is Method.STARTING if figures.method else figures.last is None
            if unpriced and following.price == old:
                following.price = new
    return days


def _start_next_session(listing: Listing, closed_on: date, old: Price, new: Price) -> None:
    state = listing.state
    if listing.starting_price != old:
        return
    if state.in_session:
        state.corrected_reference = new
        if state.statistics.day > closed_on:
            _start_from(state.statistics, old, new)
    else:
        state.reference = new
        listing.refresh()


def _start_from(figures: Statistics, old: Price, new: Price) -> None:
    if figures.reference == old:
        figures.reference = new
    if figures.evidence and figures.evidence.starting == old:
        figures.evidence.starting = new
