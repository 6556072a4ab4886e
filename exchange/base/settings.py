"""Turns a table of settings into a dataclass, and says where and why when it cannot."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import MISSING, field, fields
from difflib import get_close_matches
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Table: TypeAlias = Mapping[str, Any]
Reader: TypeAlias = Callable[[Any], T]

NAME = re.compile(r"\w[\w.:/@&+-]{0,63}")


class SettingError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key = key
        self.cause = cause


def setting(read: Reader[T], default: Any = MISSING) -> T:
    """Declare a dataclass field that a table may set. `read` raises ValueError with the cause."""
    declared: T = field(default=default, metadata={"read": read})
    return declared


def keys_of(kind: Any) -> list[str]:
    return [each.name for each in fields(kind) if "read" in each.metadata]


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a name that is not among `known`."""
    by_lower = {name.lower(): name for name in known}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return f"; did you mean {by_lower[close[0]]}?"
    return f"; choose from {', '.join(by_lower.values())}" if 0 < len(by_lower) <= 12 else ""


def as_table(value: object, place: str) -> Table:
    if not isinstance(value, Mapping):
        raise SettingError(place, f"expected a table such as [{place}], not {value!r}")
    return value


def check_keys(table: Table, known: Iterable[str], place: str) -> None:
    names = list(known)
    for key in table:
        if key not in names:
            where = f"{place}.{key}" if place else key
            raise SettingError(where, f"unknown key{suggestion(key, names)}")


def read_values(kind: Any, table: Table, place: str) -> dict[str, Any]:
    """The settings of `kind` that the table has. Its other keys are the caller's to check."""
    values = {}
    for each in fields(kind):
        if "read" not in each.metadata:
            continue
        if each.name in table:
            try:
                values[each.name] = each.metadata["read"](table[each.name])
            except ValueError as error:
                raise SettingError(f"{place}.{each.name}", str(error)) from None
        elif each.default is MISSING:
            raise SettingError(f"{place}.{each.name}", "this setting is required")
    return values


def read_table(kind: Callable[..., T], value: object, place: str, **given: object) -> T:
    table = as_table(value, place)
    check_keys(table, keys_of(kind), place)
    return kind(**read_values(kind, table, place), **given)


def entries(document: Table, section: str) -> Iterator[tuple[str, Table, str]]:
    """The name, table and place of each entry of a section such as [members.M1]."""
    for name, table in as_table(document.get(section, {}), section).items():
        place = f"{section}.{name}"
        if not NAME.fullmatch(name):
            raise SettingError(place, not_a_name(name))
        yield name, as_table(table, place), place


def not_a_name(word: str) -> str:
    return f"{word!r} is not a name; use up to 64 letters, digits and . : / @ & + -"
