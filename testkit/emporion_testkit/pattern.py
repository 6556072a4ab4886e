"""What a test expects of a message: its kind, and some of its fields."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from typing import NamedTuple

from emporion_testkit import tags
from emporion_testkit.codes import SESSION_TYPES, MsgType
from emporion_testkit.errors import suggestion
from emporion_testkit.glossary import code_of, field_label, glossary, show_value, tag_of
from emporion_testkit.received import KINDS, Received


class Test(StrEnum):
    IS = "="
    IS_NOT = "!="
    CONTAINS = "~"
    STARTS = "^"
    PRESENT = "present"
    ABSENT = "absent"


class Condition(NamedTuple):
    """A field that repeats in a group passes if any one of its values does."""

    tag: str
    test: Test
    value: str = ""

    def holds(self, message: Received) -> bool:
        found = message.all(self.tag)
        match self.test:
            case Test.IS | Test.IS_NOT:
                return any(self._equals(each) for each in found) == (self.test is Test.IS)
            case Test.CONTAINS:
                return any(self.value in each for each in found)
            case Test.STARTS:
                return any(each.startswith(self.value) for each in found)
            case _:
                return bool(found) == (self.test is Test.PRESENT)

    def _equals(self, found: str) -> bool:
        try:
            if self.tag in glossary().numeric:
                return Decimal(found) == Decimal(self.value)
        except InvalidOperation:
            pass
        return found == self.value

    @property
    def wanted(self) -> str:
        shown = show_value(self.tag, self.value)
        return {
            Test.IS: shown,
            Test.IS_NOT: f"not {shown}",
            Test.CONTAINS: f"...{shown}...",
            Test.STARTS: f"{shown}...",
        }.get(self.test, self.test)


class Pattern(NamedTuple):
    kind: str | None
    conditions: tuple[Condition, ...]

    def matches(self, message: Received) -> bool:
        return self.kind in (None, message.kind) and all(c.holds(message) for c in self.conditions)

    def closeness(self, message: Received) -> int:
        return (self.kind == message.kind) + sum(c.holds(message) for c in self.conditions)

    def beside(self, message: Received) -> list[str]:
        """A table of what was expected and what came, with the differences marked."""
        rows = [(" ", "", "expected", "received")]
        if self.kind:
            rows.append(
                (" " if self.kind == message.kind else "x", "kind", self.kind, message.kind)
            )
        for each in self.conditions:
            came = ", ".join(show_value(each.tag, value) for value in message.all(each.tag))
            mark = " " if each.holds(message) else "x"
            rows.append((mark, field_label(each.tag), each.wanted, came or "absent"))
        first, second = (max(len(row[column]) for row in rows) for column in (1, 2))
        return [
            f"{mark} {name:{first}}  {want:{second}}  {came}" for mark, name, want, came in rows
        ]

    def __str__(self) -> str:
        names = glossary().names
        shown = [f"{names.get(each.tag, each.tag)}={each.wanted}" for each in self.conditions]
        return " ".join([self.kind or "message", *shown])


def pattern(kind: str | None, fields: Mapping[str, object]) -> Pattern:
    """`kind` is one of KINDS, or a FIX message's name or type."""
    equal = [(tag_of(name), str(value)) for name, value in fields.items()]
    conditions = [Condition(tag, Test.IS, code_of(tag, value)) for tag, value in equal]
    if kind is None or (word := kind.lower().replace("canceled", "cancelled")) in KINDS:
        return Pattern(kind and word, tuple(conditions))
    names = glossary().meanings[tags.MSG_TYPE]
    if (code := code_of(tags.MSG_TYPE, kind)) not in names:
        hint = suggestion(kind, [*KINDS, *names.values()]) or f"; try {', '.join(KINDS)}"
        raise ValueError(f"{kind} is not a kind of message{hint}")
    if code in SESSION_TYPES and code not in (MsgType.REJECT, MsgType.LOGOUT):
        raise ValueError(f"the client handles each {names[code]} itself, so none is received")
    return Pattern(None, (Condition(tags.MSG_TYPE, Test.IS, code), *conditions))
