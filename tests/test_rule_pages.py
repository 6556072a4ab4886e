"""Every rule is stated in docs/rules/, and is shown by a test unless it needs no code."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
RULES = {
    f"{book}{number}"
    for book, last in {"T": 34, "G": 15, "C": 79, "D": 107}.items()
    for number in range(1, last + 1)
}
ID = r"[TGCD]\d+"


def pages():
    return "\n".join(path.read_text() for path in sorted((ROOT / "docs" / "rules").glob("*.md")))


def ids_in(spans):
    return {rule for span in spans for rule in re.findall(rf"\b{ID}", span)}


def test_every_rule_is_stated():
    assert sorted(RULES - ids_in(re.findall(rf"\*\*({ID}[^*]*)\*\*", pages()))) == []


def test_every_rule_has_a_marked_test_or_needs_no_code():
    tests = "\n".join(path.read_text() for path in (ROOT / "tests").rglob("*.py"))
    marked = ids_in(re.findall(r"mark\.rule\(([^)]*)\)", tests))
    exempt = ids_in(re.findall(rf"\*\*({ID}[^*]*)\*\* No code:", pages()))

    assert sorted(RULES - marked - exempt) == []
    assert marked <= RULES
