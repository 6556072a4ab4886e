"""Reads TOML into plain data that survives the journal unchanged."""

import tomllib
from datetime import date, time
from pathlib import Path
from typing import Any

from gateway.errors import BadInput
from gateway.files.text import read_text


def read_toml(path: Path) -> dict[str, Any]:
    """Decimals, dates and times all come back as text, so no float touches a price."""
    try:
        return parse_toml(read_text(path))
    except ValueError as error:
        raise BadInput(f"{path}: {error}") from None


def parse_toml(text: str) -> dict[str, Any]:
    try:
        document: dict[str, Any] = _plain(tomllib.loads(text, parse_float=str))
    except (RecursionError, ValueError) as error:
        raise ValueError(f"this is not valid TOML: {error}") from None
    return document


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.isoformat() if isinstance(value, date | time) else value
