"""The words that give a scenario's order its conditions and its time in force."""

import re
from datetime import UTC, datetime
from typing import Final

from emporion.flow.scenario.lines import Fields
from exchange.base import values
from exchange.base.units import parse_price, to_time
from gateway.codec import tags
from gateway.codec.wire import timestamp
from gateway.messages.orders_in import TIMES_IN_FORCE

VARIABLE: Final = re.compile(r"\$(\w+)")

_CODES: Final = {str(time_in_force): code for code, time_in_force in TIMES_IN_FORCE.items()}
_SHORT: Final = {"opg": _CODES["at-open"], "atc": _CODES["at-close"]}
_ALONE: Final = {
    **{word: (tags.TIME_IN_FORCE, code) for word, code in (_CODES | _SHORT).items()},
    "inactive": (tags.EXEC_INST, "S"),
    "active": (tags.EXEC_INST, ""),  # an empty field is not sent
}
_NUMBERED: Final = {
    "stop": (tags.STOP_PX, "stop price"),
    "show": (tags.MAX_FLOOR, "shown quantity"),
    "min": (tags.MIN_QTY, "minimum quantity"),
}


def number(word: str, what: str) -> str:
    if not VARIABLE.fullmatch(word):
        try:
            parse_price(word)
        except ValueError as error:
            raise ValueError(f"the {what}: {error}") from None
    return word


def take_terms(words: list[str]) -> tuple[list[str], Fields]:
    """The words that are not terms, and the fields that the terms stand for."""
    others, fields = [], []
    remaining = iter(words)
    for word in remaining:
        term = word.lower()
        if term in _ALONE:
            fields.append(_ALONE[term])
        elif term not in (*_NUMBERED, "on", "until"):
            others.append(word)
        elif not (value := next(remaining, "")):
            raise ValueError(f"a value must follow {term}")
        elif term in _NUMBERED:
            tag, what = _NUMBERED[term]
            fields.append((tag, number(value, what)))
        elif term == "until":
            fields += [_ALONE["gtd"], _expiry(value)]
        elif fields and fields[-1][0] == tags.STOP_PX:
            fields.append((tags.TRIGGER_SYMBOL, value))
        else:
            raise ValueError("on names a stop's trigger; write it like: stop 2.60 on BBB")
    return others, tuple(fields)


def _expiry(word: str) -> tuple[str, str]:
    try:
        if "T" not in word:
            return tags.EXPIRE_DATE, f"{values.day(word):%Y%m%d}"
        moment = datetime.fromisoformat(word)
    except ValueError:
        raise ValueError(f"until takes 2027-03-05 or 2027-03-05T12:00, not {word}") from None
    return tags.EXPIRE_TIME, timestamp(to_time(moment.replace(tzinfo=moment.tzinfo or UTC)))
