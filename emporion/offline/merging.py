"""Merges the files' reports into one record for each trade, with its final terms."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from msgspec.structs import astuple

from emporion.offline.reported import Faults, Firm, News, Reported, Terms
from exchange.base.units import Cents, Time, show_money


class Trade(NamedTuple):
    place: str
    id: str
    time: Time
    terms: Terms
    buyer: Firm | None
    seller: Firm | None
    value: Cents | None
    currency: str
    settles: date | None
    negotiated: bool


def merge(reports: Iterable[Reported], faults: Faults, notes: list[str]) -> list[Trade]:
    """In order of time. The order of the files makes no difference to a trade's terms."""
    by_id: dict[str, list[Reported]] = defaultdict(list)
    for report in reports:
        by_id[report.id].append(report)
    trades, cancelled = [], 0
    for history in by_id.values():
        _check(history, faults)
        if any(each.news is News.CANCELLATION for each in history):
            cancelled += 1
        else:
            trades.append(_final_trade(history))
    if cancelled:
        notes.append(f"cancelled trades left out: {cancelled}")
    return sorted(trades, key=lambda trade: (trade.terms.trade_date, trade.time))


def _check(history: list[Reported], faults: Faults) -> None:
    """A table may show a trade as a log later corrects it. Nothing else may differ."""
    if len(history) == 1:
        return
    corrected = {each.terms for each in history if each.news is News.CORRECTION}
    plain = [each for each in history if each.news is News.TRADE]
    original = [each for each in plain if each.terms not in corrected]
    views = [
        [(each, str(each.terms)) for each in original],
        [(each, f"bought by {each.buyer.member}") for each in plain if each.buyer],
        [(each, f"sold by {each.seller.member}") for each in plain if each.seller],
        [(each, f"worth {show_money(each.value)}") for each in original if each.value],
        [(each, f"in {each.currency}") for each in plain if each.currency],
        [(each, f"due on {each.settles}") for each in original if each.settles],
    ]
    for view in views:
        differing = [(each, said) for each, said in view if said != view[0][1]]
        for each, said in differing:
            before = f"{view[0][1]} at {view[0][0].place}"
            faults.add(each.place, f"trade {each.id} is {said} here, but {before}")
        if differing:
            return


def _final_trade(history: list[Reported]) -> Trade:
    corrections = sorted((e for e in history if e.news is News.CORRECTION), key=lambda e: e.time)
    plain = [each for each in history if each.news is News.TRADE]
    ranked = corrections[::-1] + plain
    latest = ranked[0]
    assert latest.terms is not None
    return Trade(
        latest.place,
        latest.id,
        (plain or corrections)[0].time,
        latest.terms,
        _fullest([each.buyer for each in ranked if each.buyer]),
        _fullest([each.seller for each in ranked if each.seller]),
        next((each.value for each in ranked if each.value and each.terms == latest.terms), None),
        next((each.currency for each in ranked if each.currency), ""),
        next((each.settles for each in ranked if each.settles), None),
        any(each.negotiated for each in ranked),
    )


def _fullest(firms: list[Firm]) -> Firm | None:
    """The first, with its blanks filled from the others."""
    if len(firms) < 2:
        return firms[0] if firms else None
    same = [astuple(firm) for firm in firms if firm.member == firms[0].member]
    return Firm(*(next(filter(None, said), said[0]) for said in zip(*same, strict=True)))
