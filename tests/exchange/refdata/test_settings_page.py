"""The presets must hold the values that docs/rules/settings.md gives as the rulebooks'."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.support.market import Market

PAGE = Path(__file__).parents[3] / "docs/rules/settings.md"


@pytest.mark.parametrize("preset", ["cyprus", "henex"])
def test_writing_out_the_rulebooks_values_changes_nothing(preset):
    section = PAGE.read_text().split(f"## `{preset}`")[1].split("##")[0]
    rows = re.findall(r"^\| `(.+)` \| `(.+)` \|$", section, re.MULTILINE)
    written = tomllib.loads("\n".join(map(" = ".join, rows)))

    def rules(**settings):
        return Market(rules=preset, **settings).venue.setup.markets["EQ"].rules_by_kind

    assert len(rows) == section.count("\n| `") > 0
    assert rules(**written) == rules()
