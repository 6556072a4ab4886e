"""docs/rules/settings.md must say what the presets really hold."""

import re
from dataclasses import fields
from pathlib import Path

import pytest

from exchange.refdata.rules import Rules
from tests.support.market import Market

PAGE = Path(__file__).parents[3] / "docs/rules/settings.md"
PRESETS = ["standard", "cyprus", "henex"]
ROWS = {
    key: [cell.strip(" *") for cell in cells.split("|")[1:]]
    for key, cells in re.findall(r"^\| `(\w+)` \|(.*)\|$", PAGE.read_text(), re.MULTILINE)
}


def setting(key, cell):
    if key == "not_offered":
        return [] if cell == "empty" else cell.split(", ")
    return {"true": True, "false": False}.get(cell, int(cell) if cell.isdigit() else cell)


def test_every_setting_has_a_row():
    assert ROWS.keys() == {field.name for field in fields(Rules)}


@pytest.mark.parametrize("preset", PRESETS)
def test_writing_out_a_column_changes_nothing(preset):
    column = {key: cells[PRESETS.index(preset)] for key, cells in ROWS.items()}
    written = {key: setting(key, cell) for key, cell in column.items() if ";" not in cell}

    def rules(**settings):
        return Market(rules=preset, **settings).venue.setup.markets["EQ"].rules

    assert rules(**written) == rules()
