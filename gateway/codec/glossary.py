"""The names of fields and values, for showing messages to people and reading theirs."""

from functools import cache

import msgspec

from exchange.base.settings import suggestion
from gateway.codec.specs import FIX_SPECS
from gateway.codec.wire import printable


class Glossary(msgspec.Struct):
    names: dict[str, str]  # by tag
    meanings: dict[str, dict[str, str]]  # by tag, then by value
    numeric: frozenset[str]  # the tags whose values are numbers


@cache
def glossary() -> Glossary:
    return msgspec.json.decode((FIX_SPECS / "glossary.json").read_bytes(), type=Glossary)


def field_label(tag: str) -> str:
    name = glossary().names.get(tag)
    return f"{name} ({tag})" if name else f"tag {tag}"


@cache
def _tags_by_name() -> dict[str, str]:
    return {name.lower(): tag for tag, name in glossary().names.items()}


def tag_of(field: str | int) -> str:
    """A field given by its number, or by its name in any case."""
    if (word := str(field)).isascii() and word.isdigit():
        return word.lstrip("0") or "0"
    if (tag := _tags_by_name().get(word.lower())) is None:
        hint = suggestion(word, glossary().names.values()) or "; give its tag number"
        raise ValueError(f"there is no field {word}{hint}")
    return tag


def code_of(tag: str, value: str) -> str:
    """A value may be given by its meaning, as in OrdStatus=Filled."""
    meanings = glossary().meanings.get(tag, {})
    return next((code for code, name in meanings.items() if name.lower() == value.lower()), value)


def show_value(tag: str, value: str) -> str:
    meaning = glossary().meanings.get(tag, {}).get(value)
    return f"{value} ({meaning})" if meaning else printable(value)
