"""Numbers, dates and times as people write them. An ambiguous value raises ValueError."""

import re
from collections.abc import Iterable
from datetime import time
from decimal import Decimal
from typing import Final

from exchange.base.notation import Ambiguous, DateOrder, Mark, day, either, readings
from exchange.base.units import MAX_DIGITS

__all__ = ["DateOrder", "Mark", "day", "evident_mark", "number", "readings", "time_of_day", "whole"]


_TIME: Final = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(am|pm|πμ|μμ)?")


def evident_mark(texts: Iterable[str]) -> Mark | None:
    """The decimal mark of the unambiguous numbers, if they all use the same one."""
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
        raise Ambiguous(f"{text} {either(found)}", "decimal", Mark)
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


def time_of_day(text: str) -> time:
    if match := _TIME.fullmatch(text.lower()):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[5] and hour <= 12:
            hour = hour % 12 + 12 * (match[5] in ("pm", "μμ"))
        if hour < 24 and minute < 60 and second < 60:
            return time(hour, minute, second, int((match[4] or "")[:6].ljust(6, "0")))
    raise ValueError(f"{text!r} is not a time such as 10:30:00")
