"""Numbers, dates and times as people spell them. What could mean two things is a ValueError."""

import re
from collections.abc import Iterable
from datetime import date, time
from decimal import Decimal
from enum import StrEnum
from typing import Final

from exchange.units import MAX_DIGITS


class Mark(StrEnum):
    """What stands before the decimals."""

    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


_SPELLINGS: Final = {
    mark: re.compile(
        rf"([+-]?)(?=[{sign}]?\d)(\d*|[1-9]\d{{0,2}}(?:[{group}'\u2019\s]\d{{3}})+)(?:[{sign}](\d*))?",
    )
    for mark, sign, group in ((Mark.POINT, ".", ","), (Mark.COMMA, ",", "."))
}
_EXPONENT: Final = re.compile(r"[+-]?\d(?:[.,]\d+)?[eE][+-]\d\d?")  # as a spreadsheet writes it
_YEAR_FIRST: Final = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_TIME: Final = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(am|pm|πμ|μμ)?")


def readings(text: str) -> dict[Mark, Decimal]:
    """The number that the text is under each decimal mark that fits it."""
    if _EXPONENT.fullmatch(text):
        return dict.fromkeys(Mark, Decimal(text.replace(",", ".")))
    found = {}
    for mark, spelling in _SPELLINGS.items():
        if match := spelling.fullmatch(text.replace("\u2212", "-")):
            whole = "".join(filter(str.isdigit, match[2])) or "0"
            found[mark] = Decimal(f"{match[1]}{whole}.{match[3] or ''}")
    return found


def evident_mark(texts: Iterable[str]) -> Mark | None:
    """The mark of the numbers that can be read only one way, if they all agree."""
    fitting = (readings(text) for text in texts if "," in text or "." in text)
    marks = {mark for found in fitting if len(found) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else None


def number(text: str, given: Mark | None = None, evident: Mark | None = None) -> Decimal:
    if not (found := readings(text)):
        raise ValueError(f"{text!r} is not a number")
    if given and given not in found:
        raise ValueError(f"{text} is not a number with a decimal {given}")
    if mark := given or (evident if evident in found else None):
        value = found[mark]
    elif len(set(found.values())) == 1:
        value = next(iter(found.values()))
    else:
        low, high = (f"{each.normalize():f}" for each in sorted(found.values(), key=abs))
        advice = "write it with no thousands mark, or give --decimal point or --decimal comma"
        raise ValueError(f"{text} could be {low} or {high}; {advice}")
    if value.adjusted() >= MAX_DIGITS:
        raise ValueError(f"{text} has more than {MAX_DIGITS} digits")
    return value


def whole(text: str, given: Mark | None = None, evident: Mark | None = None) -> int:
    if text.isdecimal() and len(text) <= MAX_DIGITS:
        return int(text)
    # Whatever the other cells suggest, few people write one share as 1,000.
    if evident and ("," if evident is Mark.COMMA else ".") in text:
        evident = None
    if (value := number(text, given, evident)) != int(value):
        raise ValueError(f"{text} is not a whole number")
    return int(value)


def day(text: str, order: DateOrder | None = None) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        spellings = [(match[1], match[3], match[4])]
    elif match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        by_order = {DateOrder.DMY: (year, second, first), DateOrder.MDY: (year, first, second)}
        spellings = [by_order[order]] if order else list(by_order.values())
    else:
        spellings = []
    days = sorted({found for each in spellings if (found := _date(*map(int, each)))})
    if not days:
        raise ValueError(f"{text!r} is not a date such as 2027-03-04")
    if len(days) > 1:
        advice = "write it year first, or give --dates dmy or --dates mdy"
        raise ValueError(f"{text} could be {days[0]} or {days[1]}; {advice}")
    return days[0]


def _date(year: int, month: int, day_of_month: int) -> date | None:
    try:
        return date(year, month, day_of_month)
    except ValueError:
        return None


def time_of_day(text: str) -> time:
    if match := _TIME.fullmatch(text.lower()):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[5] and hour <= 12:
            hour = hour % 12 + 12 * (match[5] in ("pm", "μμ"))
        if hour < 24 and minute < 60 and second < 60:
            return time(hour, minute, second, int((match[4] or "")[:6].ljust(6, "0")))
    raise ValueError(f"{text!r} is not a time such as 10:30:00")
