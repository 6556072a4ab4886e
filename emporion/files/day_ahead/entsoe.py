"""ENTSO-E's XML: a Publication_MarketDocument of type A44."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Final

from emporion.errors import BadInput
from emporion.files.day_ahead.periods import (
    MARKET_ZONE,
    RESOLUTIONS,
    YEARS,
    Period,
    Prices,
    Wanted,
)
from emporion.files.day_ahead.selection import Labels, select
from emporion.files.line_count import LineCount
from emporion.files.safe_xml import Element, parse_xml
from emporion.files.text import LONGEST_LINE, is_workbook, read_log
from exchange.base.units import DAY, Time, parse_price, to_datetime, to_time

_PRICES: Final = "A44"
_CONTRACTS: Final = {"": "day-ahead", "A01": "day-ahead", "A07": "intraday"}
_EVERY_POINT: Final = "A01"  # curveType
_CHANGES_ONLY: Final = "A03"
_MOST_DAYS: Final = 10 * 366  # in one document, as one point may stand for any length of time
_XML: Final = re.compile(rb"\s*<[?!A-Za-z]")


def is_xml(path: Path) -> bool:
    return not is_workbook(path) and _XML.match(read_log(path)) is not None


def read_entsoe(path: Path, wanted: Wanted) -> Prices:
    raw = read_log(path, wanted.habits.encoding)
    if max(map(len, raw.split(b"<"))) > LONGEST_LINE:  # a whole document may be one line
        raise BadInput(f"{path}:1: an element is longer than {LONGEST_LINE:,} bytes")
    document = parse_xml(str(path), raw.decode(errors="replace").lstrip(" \t"))
    if document.name != "Publication_MarketDocument" or document.get("type") not in ("", _PRICES):
        said = "".join(f": {each.get('text')}" for each in document.all("Reason"))
        kind = f"{document.name} {document.get('type')}".strip()
        raise BadInput(f"{path}:{document.line}: this is {kind}, not ENTSO-E's prices{said}")
    every = document.all("TimeSeries")
    count = LineCount(str(path), sum(len(_points(each)) for each in every), "point")

    def skip(series: Element, reason: str) -> None:
        for point in _points(series):
            count.skip(point.line, reason)

    kept, area = select(str(path), [(each, _labels(path, each)) for each in every], wanted, skip)
    periods, covered = list[Period](), 0
    for series in kept:
        curve = series.get("curveType") or _EVERY_POINT
        if curve not in (_EVERY_POINT, _CHANGES_ONLY):
            raise BadInput(f"{path}:{series.line}: curveType {curve} is not A01 or A03")
        for period in series.all("Period"):
            start, end = _interval(path, period)
            if (covered := covered + end - start) > _MOST_DAYS * DAY:
                raise BadInput(f"{path}:{period.line}: a file may hold ten years of prices at most")
            periods += _periods(path, period, start, end, fills=curve == _CHANGES_ONLY)
    return Prices(periods, MARKET_ZONE, area, count)


def _points(series: Element) -> list[Element]:
    return [point for period in series.all("Period") for point in period.all("Point")]


def _labels(path: Path, series: Element) -> Labels:
    if (contract := series.get("contract_MarketAgreement.type")) not in _CONTRACTS:
        cause = f"the contract type {contract} is not day-ahead (A01) or intraday (A07)"
        raise BadInput(f"{path}:{series.line}: {cause}")
    currency, unit = series.get("currency_Unit.name"), series.get("price_Measure_Unit.name")
    if not currency or unit.upper() not in ("", "MWH"):
        cause = f"the prices are for {unit}, not MWH" if currency else "it names no currency"
        raise BadInput(f"{path}:{series.line}: TimeSeries: {cause}")
    sequence = series.get("classificationSequence_AttributeInstanceComponent.position")
    return Labels(_CONTRACTS[contract], sequence, series.get("in_Domain.mRID"), currency.upper())


def _interval(path: Path, period: Element) -> tuple[Time, Time]:
    times = []
    for name in ("start", "end"):
        text = "".join(each.get(name) for each in period.all("timeInterval"))
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
        if moment is None or moment.tzinfo is None or moment.year not in YEARS:
            cause = f"{text[:40]!r} is not a time such as 2027-03-03T23:00Z"
            raise BadInput(f"{path}:{period.line}: {name}: {cause}")
        times.append(to_time(moment))
    return times[0], times[1]


def _periods(
    path: Path, period: Element, start: Time, end: Time, *, fills: bool
) -> Iterator[Period]:
    """With curve type A03, a position that is left out has the price of the one before it."""
    if (step := RESOLUTIONS.get(resolution := period.get("resolution"))) is None:
        cause = f"the resolution {resolution} is not one of {', '.join(RESOLUTIONS)}"
        raise BadInput(f"{path}:{period.line}: {cause}")
    if start % step or end % step or end <= start:
        raise BadInput(f"{path}:{period.line}: its time is not a whole number of {resolution}")
    positions = {str(n + 1): at for n, at in enumerate(range(start, end, step))}
    given: dict[Time, tuple[int, int]] = {}  # a price and its line
    for point in period.all("Point"):
        try:
            position = point.get("position")
            if (at := positions.get(position.lstrip("0"))) is None:
                raise ValueError(f"position {position[:20]!r} is not from 1 to {len(positions)}")
            if at in given:
                raise ValueError(f"position {position} is also on line {given[at][1]}")
            given[at] = parse_price(point.get("price.amount")), point.line
        except ValueError as error:
            raise BadInput(f"{path}:{point.line}: Point: {error}") from None
    latest = None
    for position, at in positions.items():
        if (latest := given.get(at, latest if fills else None)) is None:
            when = f"{to_datetime(at).astimezone(MARKET_ZONE):%Y-%m-%d %H:%M %Z}"
            cause = f"there is no price for {when}, which is position {position}"
            raise BadInput(f"{path}:{period.line}: {cause}")
        price, line = latest
        local = to_datetime(at).astimezone(MARKET_ZONE)
        yield Period(local, step, price, line, f"{path}:{line}", True, at not in given)
