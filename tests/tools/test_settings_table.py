"""docs/operating/settings.md must list what the loader takes, with the values that it uses."""

import re
import tomllib
from pathlib import Path

import pytest

from emporion.config.venue_file import read_venue
from emporion.errors import BadInput
from emporion.flow.private.plan import overlaid
from exchange.base import settings
from exchange.refdata import schedule
from tests.test_rule_pages import RULES
from tools import settings_table

PAGE = settings_table.PAGE.read_text(encoding="utf-8")
GUIDE = settings_table.PAGE.with_name("venue-file.md").read_text(encoding="utf-8")
SMALL = tomllib.loads(re.search(r"```toml\n(.*?)```", GUIDE, re.DOTALL)[1])
RULE_SETTINGS = "Rule settings"
INSTRUMENT = ("`[instruments.SYMBOL]`", RULE_SETTINGS)
ENTRIES = ("members", "sessions", "makers", "accounts", "sub_accounts", "operators")
PLAIN = ("venue", "clearing", "default", "fund", "weekly_report", "lists")
# An unknown key in each kind of table, and the headings under which the page lists that table.
PLACES = {
    **{f"{name}.odd = 1": [f"`[{name}]`"] for name in PLAIN},
    **{f"{name}.NEW.odd = 1": [f"`[{name}.NAME]`"] for name in ENTRIES},
    "investors.NEW.odd = 1": ["`[investors.CODE]`"],
    "markets.EQ.odd = 1": ["`[markets.NAME]`", RULE_SETTINGS],
    "markets.EQ.types.bond.odd = 1": [RULE_SETTINGS],
    "markets.EQ.schedule.odd = 1": ["`schedule`"],
    "instruments.AAA.actions = [{ odd = 1 }]": ["Entries of `actions`"],
    "instruments.AAA.odd = 1": [*INSTRUMENT, "Type `share` or `warrant`"],
    **{
        f'instruments.AAA = {{ type = "{kind}", odd = 1 }}': [*INSTRUMENT, f"Type `{kind}`"]
        for kind in ("bond", "bill", "future", "option")
    },
}


def load(text=""):
    return read_venue(Path("venue.toml"), overlaid(SMALL, tomllib.loads(text)))


def rows():
    """The cells of each key, by section. A heading with no code in it only divides a section."""
    sections = {}
    for line in PAGE.splitlines():
        if re.match(r"## |### .*`", line):
            section = sections[line.lstrip("# ")] = {}
        elif line.startswith("| `"):
            key, *cells = (cell.strip() for cell in line.strip("|").split("|"))
            section[key.strip("`")] = cells
    return sections


@pytest.fixture
def keys_offered(monkeypatch):
    """The keys that the loader compares with an unknown one, to suggest the nearest."""

    def ask(text):
        offered = set()
        for module in (settings, schedule):
            monkeypatch.setattr(module, "suggestion", lambda _, known: offered.update(known) or "")
        with pytest.raises(BadInput, match="odd"):
            load(text)
        return offered

    return ask


def test_the_page_is_up_to_date():
    assert settings_table.page() == PAGE, "run python -m tools.settings_table"


def test_the_page_has_each_section_that_the_loader_takes(keys_offered):
    assert keys_offered("odd = 1") == set(re.findall(r"^## `\[(\w+)", PAGE, re.MULTILINE))


@pytest.mark.parametrize("text", PLACES)
def test_the_page_has_each_key_that_the_loader_takes(keys_offered, text):
    listed = {key for heading in PLACES[text] for key in rows()[heading]}
    read_first = {"product"} if INSTRUMENT[0] in PLACES[text] else set()

    assert keys_offered(text) | read_first == listed


@pytest.mark.parametrize("preset", ["standard", "cyprus", "henex"])
def test_writing_out_a_presets_values_changes_nothing(preset):
    lines = [f'[markets.NEW]\nrules = "{preset}"']
    for key, (_, default, *_) in rows()[RULE_SETTINGS].items():
        usual, *others = default.replace("Not set", "[]").replace("`", "").split("<br>")
        values = dict(other.split(": ", 1) for other in others)
        lines.append(f"{key} = {values.get(preset, usual)}")
        for label, value in values.items():
            if label.startswith(f"{preset}, "):
                lines.append(f"types.{label.split()[1]}.{key} = {value}")

    def rules(text):
        return load(text).setup.markets["NEW"].rules_by_kind

    assert rules("\n".join(lines)) == rules(lines[0])


def test_each_key_has_a_meaning_and_names_only_real_rules():
    for section in rows().values():
        for key, (_, _, meaning, ids, _) in section.items():
            assert meaning, key
            assert set(ids.replace(",", "").split()) <= RULES, key
