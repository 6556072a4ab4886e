"""Reads several files of day-ahead prices into one run of hours."""

from collections.abc import Sequence
from datetime import datetime, time
from pathlib import Path
from typing import Final, NamedTuple

from emporion.errors import BadInput
from emporion.files.day_ahead.entsoe import is_xml, read_entsoe
from emporion.files.day_ahead.periods import (
    MARKET_ZONE,
    QUARTER,
    Period,
    Prices,
    Wanted,
)
from emporion.files.day_ahead.tables import read_price_table
from emporion.files.line_count import BLANK, HEADER
from exchange.base.units import HOUR, Price, Time, divide_half_up, to_datetime, to_time

_QUARTERS_COUPLED: Final = to_time(datetime(2025, 10, 1, tzinfo=MARKET_ZONE))
_EIC: Final = 16  # characters in an area's code, which cannot be compared with its name


class DayAhead(NamedTuple):
    hours: dict[Time, Price]  # the mean price of each, by its start
    notes: list[str]


class _Found(NamedTuple):
    period: Period
    file: Prices


def read_day_ahead(paths: Sequence[Path], wanted: Wanted) -> DayAhead:
    """The files must together cover whole days, with no hour missing. Raises BadInput."""
    files = [(read_entsoe if is_xml(each) else read_price_table)(each, wanted) for each in paths]
    _check_areas(files)
    quarters: dict[Time, _Found] = {}
    for file in files:
        if not file.periods:
            skipped = (e for e in file.lines.skipped.items() if e[0] not in (HEADER, BLANK))
            why = "".join(f"; skipped, {reason}: {len(at):,}" for reason, at in skipped)
            raise BadInput(f"{file.lines.name}:1: the file holds no prices{why}")
        for period in _coupled(file):
            _add(quarters, period, file)
    _check_whole(quarters, wanted)
    hours = {
        hour: divide_half_up(sum(quarters[hour + n * QUARTER].period.price for n in range(4)), 4)
        for hour in range(min(quarters), max(quarters), HOUR)
    }
    return DayAhead(hours, [line for file in files for line in file.lines.summary()])


def _check_areas(files: list[Prices]) -> None:
    first: dict[bool, Prices] = {}
    for file in (each for each in files if each.area):
        if (other := first.setdefault(len(file.area) == _EIC, file)).area != file.area:
            cause = f"its prices are for {file.area}, but {other.lines.name} is for {other.area}"
            raise BadInput(f"{file.lines.name}:1: {cause}")


def _coupled(file: Prices) -> list[Period]:
    """Where a file has both, the coupled auction was the hourly one until October 2025."""
    stated = [(to_time(each.start), each) for each in file.periods]
    hourly = {at // HOUR for at, each in stated if each.length == HOUR}
    finer = {at // HOUR for at, each in stated if each.length < HOUR}
    kept = []
    for at, each in stated:
        twice = at // HOUR in hourly and at // HOUR in finer
        if not twice or (each.length == HOUR) == (at < _QUARTERS_COUPLED):
            kept.append(each)
        elif not each.implied:
            file.lines.skip(each.line, "also given at the coupled auction's resolution")
    return kept


def _add(quarters: dict[Time, _Found], period: Period, file: Prices) -> None:
    start, is_new = to_time(period.start), False
    for at in range(start, start + period.length, QUARTER):
        known, source = quarters.setdefault(at, _Found(period, file))
        if known is period:
            is_new = True
        elif known.price != period.price or (source is file and not period.repeatable):
            where = f"on line {known.line}" if source is file else f"at {known.place}"
            cause = f"{period.start:%Y-%m-%d %H:%M %Z} has a price already, {where}"
            raise BadInput(f"{period.place}: price: {cause}")
    if not (is_new or period.implied):
        file.lines.skip(period.line, "repeats a price")


def _check_whole(quarters: dict[Time, _Found], wanted: Wanted) -> None:
    """From a midnight to a midnight, in the file's time or the delivery day's."""
    begins, ends = min(quarters), max(quarters) + QUARTER

    def is_midnight(moment: Time, near: _Found) -> bool:
        zones = (near.file.zone, wanted.delivery, near.period.start.tzinfo)
        at_midnight = any(to_datetime(moment).astimezone(z).time() == time() for z in zones)
        return at_midnight and not moment % HOUR

    missing = next((at for at in range(begins, ends, QUARTER) if at not in quarters), None)
    if not is_midnight(begins, quarters[begins]):
        zone = quarters[begins].file.zone
        missing = to_time(datetime.combine(to_datetime(begins).astimezone(zone), time(), zone))
    elif missing is None and not is_midnight(ends, quarters[ends - QUARTER]):
        missing = ends
    if missing is not None:
        period, file = quarters.get(missing - QUARTER, quarters[begins])
        when = f"{to_datetime(missing).astimezone(file.zone):%Y-%m-%d %H:%M %Z}"
        raise BadInput(f"{file.lines.name}:{period.line}: there is no price for {when}")
