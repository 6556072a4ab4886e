"""The makers' day: its records, and the alerts that follow from them (D75, D79, D81)."""

from calendar import monthrange
from datetime import date
from typing import Final

from msgspec.structs import replace

from exchange.base.units import Rate, show_scaled
from exchange.model.events import CONTINUOUS, Announced, ConductMeasured, MakerMeasured, Phase
from exchange.model.quoting import Quoting
from exchange.trading.engine import MatchingEngine
from exchange.trading.maker_state import SeriesDay, Stopwatch, Tally
from exchange.trading.makers.duties import count_time, observe

_RATIO_ALLOWANCE: Final = 10


def review(matcher: MatchingEngine, seen: int) -> None:
    """Update makers' records after a timer or an operator's command. Its events start at `seen`."""
    making, timeline = matcher.making, matcher.timeline
    if matcher.licences:
        _allow_makers_ratio(matcher, seen)
    for symbol, series in making.series.items():
        market = matcher.markets.get(series.market)
        gone = making.day != timeline.today or symbol not in matcher.listings
        if not (gone or market is None or market.phase is Phase.CLOSED):
            series.recorded = False
        elif not series.recorded:
            _record(matcher, symbol, series)
    if making.day != timeline.today:
        _start_day(matcher)
    for name, market in matcher.markets.items():
        watch = making.trading.setdefault(name, Stopwatch())
        if (trading := market.shown_phase is CONTINUOUS) != (watch.since is not None):
            watch.total, watch.since = watch.read(timeline.now), timeline.now if trading else None
    for symbol in dict.fromkeys((*making.series, *matcher.licences, *making.quotes)):
        if listing := matcher.listings.get(symbol):
            observe(matcher, listing)


def _start_day(matcher: MatchingEngine) -> None:
    making, today = matcher.making, matcher.timeline.today
    if making.day is not None and making.day.replace(day=1) != today.replace(day=1):
        making.two_sided_days = {}
    making.day, making.series, making.trading = today, {}, {}
    making.quotes = {  # those of a pre-open that ran over midnight
        symbol: quotes
        for symbol, quotes in making.quotes.items()
        if any(number in matcher.orders for sides in quotes.values() for number in sides)
    }
    matcher.choose_watched()


def _record(matcher: MatchingEngine, symbol: str, series: SeriesDay) -> None:
    making, now = matcher.making, matcher.timeline.now
    assert making.day is not None
    series.recorded = True
    traded_for = making.trading.get(series.market, Stopwatch()).read(now)
    if not traded_for:
        return
    for member, tally in series.tallies.items():
        count_time(tally, now)
        if tally.was_licensed:
            figures = figures_now(matcher, tally)
            faults = _faults(figures, series.min_presence, tally.on_request)
            matcher.events.append(MakerMeasured(making.day, member, symbol, figures, bool(faults)))
            if faults:
                text = f"{member} fell short as a market maker in {symbol} on {making.day}"
                matcher.events.append(Announced(now, f"{text}: {faults}", symbol, member))
        elif 2 * tally.two_sided >= traded_for:
            _count_two_sided_day(matcher, member, series, making.day)


def figures_now(matcher: MatchingEngine, tally: Tally) -> Quoting:
    """A copy of a maker's figures, without the quote requests that it can still answer."""
    now, copy = matcher.timeline.now, replace(tally, figures=replace(tally.figures))
    count_time(copy, now)
    copy.figures.requests -= sum(deadline >= now for deadline in tally.answer_by)
    return copy.figures


def _faults(figures: Quoting, least: Rate, on_request: bool) -> str:
    if (presence := figures.presence) is not None and presence < least:
        return f"presence {show_percent(presence)} is below {show_percent(least)}"
    if on_request and figures.answered < figures.requests:
        return f"it answered {figures.answered} of {figures.requests} requests in time"
    return ""


def show_percent(rate: Rate) -> str:
    return f"{show_scaled(rate // 100, 2, at_least=0)}%"


def _count_two_sided_day(
    matcher: MatchingEngine, member: str, series: SeriesDay, day: date
) -> None:
    """D81: alert once, when two-sided days reach half of the month's trading days."""
    days = matcher.making.two_sided_days.setdefault(member, {}).setdefault(series.product, [])
    if day in days:
        return
    days.append(day)
    calendar = (matcher.setup.markets.get(series.market) or matcher.setup).calendar
    month = (day.replace(day=n + 1) for n in range(monthrange(day.year, day.month)[1]))
    trading_days = sum(map(calendar.is_business_day, month))
    if len(days) == (trading_days + 1) // 2:
        text = (
            f"{member} has quoted both sides of {series.product} on {len(days)} of this month's "
            f"{trading_days} trading days; if it trades by algorithm, it must declare itself a "
            "market maker"
        )
        matcher.events.append(Announced(matcher.timeline.now, text, member=member))


def _allow_makers_ratio(matcher: MatchingEngine, seen: int) -> None:
    """D75: makers have higher order-to-trade limits. Correct the events before they are sent."""
    for index, event in enumerate(matcher.events[seen:], seen):
        if not (isinstance(event, ConductMeasured) and event.breach):
            continue
        for symbol, licences in matcher.licences.items():
            if any(
                (each.member, each.product) == (event.member, event.product)
                and each.holds_on(event.day)
                for each in licences
            ):
                rules, activity = matcher.listings[symbol].rules, event.activity
                ratios = activity.by_count, activity.by_volume
                breach = any(
                    most is not None and ratio > most * _RATIO_ALLOWANCE
                    for ratio, most in zip(
                        ratios, (rules.otr_max, rules.otr_max_volume), strict=True
                    )
                )
                matcher.events[index] = replace(event, breach=breach)
                break
