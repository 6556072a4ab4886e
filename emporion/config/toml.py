"""Reads TOML into plain data that survives the journal unchanged."""

import re
import tomllib
from datetime import date, time
from pathlib import Path
from typing import Any, Final

from emporion.errors import BadInput
from emporion.files.text import read_text

# A string that is left open ends with its line, or each quote in it would start another search.
_STRING: Final = (
    r'''"""(?:\\[\s\S]|[^\\])*?"{3,5}|'{3}[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"?|'[^'\n]*\''''
)
_COMMENT: Final = re.compile(f"({_STRING})|#.*")
_LOOSE: Final = re.compile(rf"({_STRING})|#.*|([^\S\t\n])|(=\s*(?i:true|false)\b)")
_BARE_COMMA: Final = re.compile(r"""^[^#"'{\n]*=\s*([0-9.]+,[0-9]+)""", re.MULTILINE)

# Everywhere else, the keys below a section are names, whose case matters.
_PLAIN_SECTIONS: Final = ("venue", "lists", "clearing", "default", "fund")
_PLAIN_VALUES: Final = ("schedule", "types", "actions")
_LISTS: Final = ("instruments", "members", "investors", "holdings")


def read_toml(path: Path) -> dict[str, Any]:
    """Decimals, dates and times all come back as text, so no float touches a price."""
    try:
        return with_full_paths(parse_toml(read_text(path, _COMMENT)), path)
    except ValueError as error:
        raise BadInput(f"{path}: {error}") from None


def with_full_paths(document: dict[str, Any], path: Path) -> dict[str, Any]:
    """Make the lists' paths absolute, so that a copy of the file elsewhere still finds them."""
    if not isinstance(lists := document.get("lists"), dict):
        return document
    full = {
        key: str(path.absolute().parent / name.strip())
        for key, name in lists.items()
        if key in _LISTS and isinstance(name, str) and name.strip()
    }
    return {**document, "lists": lists | full}


def parse_toml(text: str) -> dict[str, Any]:
    """Section names and keys come back in lower case."""
    document: dict[str, Any] = _folded(_parsed(text), ())
    return document


def parse_value(key: str, text: str) -> Any:
    """The value of one key of an entry, such as an instrument's `actions`."""
    return _folded(_parsed(f"{key} = {text}")[key], ("section", "entry", key))


def _parsed(text: str) -> Any:
    tidy = _LOOSE.sub(lambda m: m[1] or (" ".join(m[0].lower().split()) if m[3] else " "), text)
    try:
        return _plain(tomllib.loads(tidy, parse_float=str))
    except (RecursionError, ValueError) as error:
        comma = _BARE_COMMA.search(tidy)
        hint = f'; a number with a comma needs quotes, as in "{comma[1]}"' if comma else ""
        raise ValueError(f"this is not valid TOML: {error}{hint}") from None


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.isoformat() if isinstance(value, date | time) else value


def _folded(value: Any, place: tuple[str, ...]) -> Any:
    if isinstance(value, list):
        return [_folded(each, place) for each in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    for written, each in value.items():
        key = written.strip() if _holds_names(place) else written.strip().lower()
        _put(table, key, _folded(each, (*place, key)), place)
    return table


def _holds_names(place: tuple[str, ...]) -> bool:
    if not place:
        return False
    if place[0] in _PLAIN_SECTIONS:
        return len(place) > 1
    return len(place) == 1 or (len(place) > 2 and place[2] not in _PLAIN_VALUES)


def _put(table: dict[str, Any], key: str, value: Any, place: tuple[str, ...]) -> None:
    """[Members.M1] and [members.M2] are one section."""
    if key not in table:
        table[key] = value
    elif isinstance(table[key], dict) and isinstance(value, dict):
        for inner, each in value.items():
            _put(table[key], inner, each, (*place, key))
    else:
        raise ValueError(f"{'.'.join((*place, key))}: it is given twice")
