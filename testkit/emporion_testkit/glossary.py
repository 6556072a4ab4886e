"""The names of FIX fields and values. tools/fix_specs.py writes the data, glossary.json."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from emporion_testkit.errors import suggestion
from emporion_testkit.wire import printable


class Glossary(NamedTuple):
    names: dict[str, str]  # by tag
    tags: dict[str, str]  # by name, in lower case
    meanings: dict[str, dict[str, str]]  # by tag, then by value
    numeric: frozenset[str]  # the tags whose values are numbers


@cache
def glossary() -> Glossary:
    data = json.loads(Path(__file__).with_suffix(".json").read_bytes())
    tags = {name.lower(): tag for tag, name in data["names"].items()}
    return Glossary(data["names"], tags, data["meanings"], frozenset(data["numeric"]))


def field_label(tag: str) -> str:
    name = glossary().names.get(tag)
    return f"{name} ({tag})" if name else f"tag {tag}"


def tag_of(field: str | int) -> str:
    """A field given by its number, or by its name in any case."""
    if (word := str(field)).isascii() and word.isdigit():
        return word.lstrip("0") or "0"
    if (tag := glossary().tags.get(word.lower())) is None:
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
