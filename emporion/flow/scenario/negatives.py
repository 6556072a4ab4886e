"""Refuses a check that could never fail, such as `gets no fill` with a misspelt order id."""

from collections.abc import Collection

from emporion.flow.scenario.lines import Gets, GetsNo
from emporion.flow.scenario.terms import VARIABLE
from emporion_testkit.pattern import Condition, Test
from exchange.base.refusal import Reason
from exchange.base.settings import suggestion
from exchange.base.units import parse_price
from gateway.codec import tags
from gateway.codec.glossary import field_label, glossary


def check_can_fail(check: Gets | GetsNo, known: Collection[str]) -> None:
    """`known` holds the venue's symbols and every word that an action has used so far."""
    negative = (Test.IS, Test.STARTS) if isinstance(check, GetsNo) else (Test.IS_NOT,)
    for condition in check.pattern.conditions:
        tested = condition.test in negative and not VARIABLE.search(condition.value)
        if tested and (cause := _impossible(condition, known)):
            raise ValueError(f"this check could never fail: {cause}")


def _impossible(condition: Condition, known: Collection[str]) -> str | None:
    tag, test, value = condition
    if test is Test.STARTS:
        code, codes = value.rstrip(":"), [reason.name for reason in Reason]
        if code not in codes and code not in known:
            return f"no refusal has the code {code}{suggestion(code, codes)}"
    elif tag in (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.SYMBOL):
        if value not in known:
            return f"no earlier line names {value}{suggestion(value, known)}"
    elif meanings := glossary().meanings.get(tag):
        # A short value may be a standard code that this venue does not use; a word is a slip.
        if value not in meanings and value not in known and len(value) > 2:
            return f"{field_label(tag)} is never {value}{suggestion(value, meanings.values())}"
    elif tag in glossary().numeric:
        try:
            parse_price(value)
        except ValueError as error:
            return f"{field_label(tag)}: {error}"
    return None
