"""Day-ahead prices as ENTSO-E, Nord Pool and HEnEx publish them, or as a plain list."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from emporion.errors import BadInput
from emporion.files import cells
from emporion.files.table import UNSTATED, Habits, Row, Table, read_bare_table, read_table
from exchange.base.notation import DateOrder
from exchange.base.units import (
    HOUR,
    MINUTE,
    UNIT,
    Price,
    Time,
    divide_half_up,
    to_datetime,
    to_time,
)

_QUARTER: Final = 15 * MINUTE
_ZONES: Final = {
    "UTC": "UTC",
    "CET": "Europe/Brussels",
    "CET/CEST": "Europe/Brussels",
    "EET": "Europe/Athens",
    "EET/EEST": "Europe/Athens",
    "WET/WEST": "Europe/Lisbon",
}
_OFFSETS: Final = {"Z": 0, "UTC": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_TIMES: Final = ("MTU", "delivery MTU", "delivery start", "timestamp", "datetime", "start", "time")
_COLUMNS: Final = {
    "time": _TIMES,
    **{f"time ({zone})": [f"{name} {zone}" for name in _TIMES] for zone in _ZONES},
    "date": ("day", "delivery day", "delivery date", "DDAY", "ημερομηνία"),
    "hour": ("hours", "period", "delivery period", "delivery hour", "quarter", "SORT", "ώρα"),
    "price": ("MCP", "EUR/MWh", "τιμή"),
    "sequence": (),
    "asset": ("ASSET_DESCR",),  # HEnEx repeats each price for every kind of asset
}
_UNPUBLISHED: Final = ("", "-", "n/e", "n/a")
_STAMP: Final = re.compile(
    r"(?:(?P<day>\d[-/.\d]+\d)[T\s]+)?(?P<time>\d\d?:\d\d(?::[\d.]+)?(?:\s*[AP]M)?)"
    r"(?:\s*\(?(?P<name>[A-Z]+)\)?|(?P<offset>[-+]\d\d(?::?\d\d)?)(?!:))?(?:\s*[-\u2013].*)?",
    re.IGNORECASE,
)
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.])(\d\d?)\2\d{4}")


class _Period(NamedTuple):
    start: datetime
    price: Price | None
    row: Row


def read_day_ahead(
    path: Path,
    delivery: ZoneInfo,
    stated: ZoneInfo | None = None,
    column: str | None = None,
    habits: Habits = UNSTATED,
) -> dict[Time, Price]:
    """The mean price of every hour of whole days, by its start. No hour may be missing."""
    table = _table(path, column, habits)
    timed = next((name for name in table.places if name.startswith("time")), "")
    named = _ZONES.get(timed.removeprefix("time (").removesuffix(")"))
    zone = ZoneInfo(named) if named else stated or delivery
    table = _with_date_order(table, timed)
    # Where an area has two auctions, the first is the coupled one.
    rows = [row for row in table if not re.search("[2-9]$", row.get("sequence"))]
    if {"date", "hour"} <= table.places.keys() and not any(":" in r.get("hour") for r in rows):
        periods = list(_numbered(rows, zone))
    elif timed or "date" in table.places:
        periods = list(
            _stamped(rows, timed or ("hour" if "hour" in table.places else "date"), zone)
        )
    else:
        raise BadInput(f"{path}:1: the header lacks a time, or a date and an hour")
    quarters = _quarters(periods, delivery)
    if not quarters:
        raise BadInput(f"{path}:1: the file holds no prices")
    _check_whole(path, quarters, zone, delivery)
    return {
        hour: divide_half_up(sum(quarters[hour + n * _QUARTER].price or 0 for n in range(4)), 4)
        for hour in range(min(quarters), max(quarters), HOUR)
    }


def _table(path: Path, column: str | None, habits: Habits) -> Table:
    table = read_table(path, _COLUMNS, (), habits)
    if not table.places and column is None:
        bare = read_bare_table(path, ("time", "price"), habits)
        if bare and bare.lines and sum(map(bool, bare.lines[0][1])) == 3:
            bare = read_bare_table(path, ("date", "hour", "price"), habits)
        if bare:
            return bare
    if "price" in table.places and column is None:
        return table
    word = (column or "price").casefold()
    found = [each for each in table.ignored if word in each.casefold()]
    found = [each for each in found if each.casefold() == word] or found
    if column is None:
        found = [each for each in found if "intraday" not in each.casefold()]
    if len(found) != 1:
        choices = ", ".join(found or table.ignored) or "none is there"
        raise BadInput(f"{path}:1: name the column of prices with --column: {choices}")
    if "kwh" in found[0].casefold():
        raise BadInput(f"{path}:1: {found[0]}: prices must be for a megawatt hour")
    columns = {name: more for name, more in _COLUMNS.items() if name != "price"}
    table = read_table(path, {**columns, found[0]: ()}, (), habits)
    table.places["price"] = table.places.pop(found[0])
    return table


def _with_date_order(table: Table, timed: str) -> Table:
    """One date such as 13/03/2027 decides the order for all. The exchanges put the day first."""
    texts = (row.get("date") or row.get(timed) for row in table)
    found = [match for text in texts if (match := _YEAR_LAST.match(text))]
    order = None
    if any(int(match[3]) > 12 for match in found):
        order = DateOrder.MDY
    elif timed not in ("", "time") or any(int(m[1]) > 12 or m[2] == "." for m in found):
        order = DateOrder.DMY
    return replace(table, habits=table.habits._replace(dates=table.habits.dates or order))


def _price(row: Row) -> Price | None:
    if row.get("price").lower() in _UNPUBLISHED:
        return None
    return round(row.decimal("price", "€") * UNIT)


def _stamped(rows: list[Row], column: str, zone: ZoneInfo) -> Iterator[_Period]:
    seen: set[datetime] = set()
    for row in rows:
        wall = row.read(column, lambda text, row=row: _stamp(text, row))  # type: ignore[misc]
        yield from _on_the_clock(wall, row, column, zone, seen)


def _stamp(text: str, row: Row) -> datetime:
    """Read a time stamp. Of a range such as 13:00-14:00, read its start."""
    order = row.table.habits.dates
    if (match := _STAMP.fullmatch(text)) is None:
        if ":" in text:
            raise ValueError(f"{text!r} is not a time such as 2027-03-04 13:00")
        return datetime.combine(cells.day(text, order), time())  # a spreadsheet's midnight
    day = cells.day(match["day"], order) if match["day"] else row.day("date")
    zone: tzinfo | None = None
    if name := (match["name"] or "").upper():
        if name not in _OFFSETS:
            raise ValueError(f"the time zone {name} is not known; write it like +01:00")
        zone = timezone(timedelta(hours=_OFFSETS[name]), name) if _OFFSETS[name] else UTC
    elif match["offset"] and match["day"]:  # with no date, 00:00-01:00 is a range
        zone = datetime.fromisoformat(f"2000-01-01T00:00{match['offset']}").tzinfo
    return datetime.combine(day, cells.time_of_day(match["time"]), zone)


def _on_the_clock(
    wall: datetime, row: Row, column: str, zone: ZoneInfo, seen: set[datetime]
) -> Iterator[_Period]:
    """When the clocks go back, a time that comes again is the later of the two."""
    if not 1980 <= wall.year <= 2200:
        raise row.fault(column, f"the year {wall.year} is not between 1980 and 2200")
    start, price = wall, _price(row)
    if wall.tzinfo is None:
        start = wall.replace(tzinfo=zone, fold=wall in seen)
        seen.add(wall)
        if start.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != wall:
            if price is None:
                return
            raise row.fault(column, f"the clocks skip {wall:%Y-%m-%d %H:%M} in {zone}")
    if to_time(start) % _QUARTER:
        raise row.fault(column, f"{wall:%H:%M:%S} does not begin a quarter of an hour")
    yield _Period(start, price, row)


def _numbered(rows: list[Row], zone: ZoneInfo) -> Iterator[_Period]:
    """Periods count from 1 through the real day. Hours that count from 0 are the clock's."""
    days: dict[date, list[tuple[int, Row]]] = defaultdict(list)
    for row in rows:
        if not 1980 <= (day := row.day("date")).year <= 2200:
            raise row.fault("date", f"the year {day.year} is not between 1980 and 2200")
        days[day].append((row.whole("hour"), row))
    first = 0 if any(number == 0 for each in days.values() for number, _ in each) else 1
    for day, numbered in days.items():
        midnight, numbers = datetime.combine(day, time()), [number for number, _ in numbered]
        begins = to_time(midnight.replace(tzinfo=zone))
        length = to_time((midnight + timedelta(days=1)).replace(tzinfo=zone)) - begins
        step = HOUR if len(set(numbers)) <= 30 else 2 * _QUARTER if max(numbers) <= 50 else _QUARTER
        # A day of 23 or 25 hours whose numbers end as any other day's do follows the clock.
        by_clock = (max(numbers) - first + 1) * step == 24 * HOUR and "asset" not in rows[
            0
        ].table.places
        by_clock &= length < 24 * HOUR or len(set(numbers)) < len(numbers)
        seen: set[datetime] = set()
        for number, row in numbered:
            elapsed = (number - first) * step
            if not 0 <= elapsed < (24 * HOUR if by_clock else length):
                raise row.fault("hour", f"{day} has {length // step} periods, and no {number}")
            if by_clock:
                wall = midnight + timedelta(microseconds=elapsed)
                yield from _on_the_clock(wall, row, "hour", zone, seen)
            else:
                yield _Period(to_datetime(begins + elapsed).astimezone(zone), _price(row), row)


def _quarters(periods: list[_Period], delivery: ZoneInfo) -> dict[Time, _Period]:
    """Each delivery day goes by the hour, the half or the quarter, as its own rows show."""
    steps: dict[date, int] = {}
    for each in periods:
        day, past = each.start.astimezone(delivery).date(), to_time(each.start) % HOUR
        step = HOUR if not past else past if past == 2 * _QUARTER else _QUARTER
        steps[day] = min(steps.get(day, HOUR), step)
    quarters: dict[Time, _Period] = {}
    for each in (each for each in periods if each.price is not None):
        start, row = to_time(each.start), each.row
        if (known := quarters.get(start)) and (known.price != each.price or not row.get("asset")):
            cause = f"{each.start:%Y-%m-%d %H:%M %Z} has a price already, on line {known.row.line}"
            raise row.fault("price", cause)
        step = steps[each.start.astimezone(delivery).date()]
        quarters |= dict.fromkeys(range(start, start + step, _QUARTER), each)
    return quarters


def _check_whole(
    path: Path, quarters: dict[Time, _Period], zone: ZoneInfo, delivery: ZoneInfo
) -> None:
    """From a midnight to a midnight, in the file's time or the delivery day's."""
    begins, ends = min(quarters), max(quarters) + _QUARTER

    def is_midnight(moment: Time, near: _Period) -> bool:
        zones = (zone, delivery, near.start.tzinfo)
        at_midnight = any(to_datetime(moment).astimezone(z).time() == time() for z in zones)
        return at_midnight and not moment % HOUR

    missing = next((at for at in range(begins, ends, _QUARTER) if at not in quarters), None)
    if not is_midnight(begins, quarters[begins]):
        missing = to_time(datetime.combine(to_datetime(begins).astimezone(zone), time(), zone))
    elif missing is None and not is_midnight(ends, quarters[ends - _QUARTER]):
        missing = ends
    if missing is not None:
        line = quarters.get(missing - _QUARTER, quarters[begins]).row.line
        when = f"{to_datetime(missing).astimezone(zone):%Y-%m-%d %H:%M %Z}"
        raise BadInput(f"{path}:{line}: there is no price for {when}")
