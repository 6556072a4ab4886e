"""Numbers and dates as people write them, in a venue file, a command or a table."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Final


class Mark(StrEnum):
    """The decimal mark."""

    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


class Ambiguous(ValueError):
    """The text has two possible values. `habit` names the setting that chooses between them."""

    def __init__(self, cause: str, habit: str, choices: Iterable[str]) -> None:
        super().__init__(cause)
        self.habit = habit
        self.choices = choices


_NUMBER_FORMATS: Final = {
    mark: re.compile(
        rf"([+-]?)(?=[{sign}]?\d)(\d*|[1-9]\d{{0,2}}(?:[{group}'\u2019\s]\d{{3}})+)(?:[{sign}](\d*))?",
    )
    for mark, sign, group in ((Mark.POINT, ".", ","), (Mark.COMMA, ",", "."))
}
_EXPONENT: Final = re.compile(r"[+-]?\d(?:[.,]\d+)?[eE][+-]\d\d?")  # as a spreadsheet writes it
_YEAR_FIRST: Final = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")


def readings(text: str) -> dict[Mark, Decimal]:
    """The text's value under each decimal mark that can read it."""
    if _EXPONENT.fullmatch(text):
        return dict.fromkeys(Mark, Decimal(text.replace(",", ".")))
    found = {}
    for mark, pattern in _NUMBER_FORMATS.items():
        if match := pattern.fullmatch(text.replace("\u2212", "-")):
            whole = "".join(filter(str.isdigit, match[2])) or "0"
            found[mark] = Decimal(f"{match[1]}{whole}.{match[3] or ''}")
    return found


def either(found: dict[Mark, Decimal]) -> str:
    low, high = (f"{each.normalize():f}" for each in sorted(found.values(), key=abs))
    return f"could be {low} or {high}; write it with no thousands mark"


def day(text: str, order: DateOrder | None = None) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        candidates = [(match[1], match[3], match[4])]
    elif match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        by_order = {DateOrder.DMY: (year, second, first), DateOrder.MDY: (year, first, second)}
        candidates = [by_order[order]] if order else list(by_order.values())
    else:
        candidates = []
    days = sorted({found for each in candidates if (found := _date(*map(int, each)))})
    if not days:
        raise ValueError(f"{text!r} is not a date such as 2027-03-04")
    if len(days) > 1:
        cause = f"{text} could be {days[0]} or {days[1]}; write it year first"
        raise Ambiguous(cause, "dates", DateOrder)
    return days[0]


def _date(year: int, month: int, day_of_month: int) -> date | None:
    try:
        return date(year, month, day_of_month)
    except ValueError:
        return None
