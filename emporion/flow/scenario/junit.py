"""Outcomes as JUnit XML, which CI servers read."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from emporion.flow.scenario.running import Outcome


def junit_xml(outcomes: Sequence[Outcome]) -> bytes:
    root = Element("testsuites")
    suite = SubElement(
        root,
        "testsuite",
        name="emporion",
        tests=str(len(outcomes)),
        failures=str(sum(bool(each.failure) for each in outcomes)),
        errors="0",
        skipped=str(sum(bool(each.skipped) for each in outcomes)),
        time=f"{sum(each.seconds for each in outcomes):.3f}",
    )
    for run, seconds, failure, skipped in outcomes:
        names = {"classname": "emporion", "name": _legal(run.name)}
        case = SubElement(suite, "testcase", names, time=f"{seconds:.3f}")
        if text := _legal(failure):
            SubElement(case, "failure", message=text.splitlines()[0]).text = text
        elif skipped:
            SubElement(case, "skipped", message=skipped)
    indent(root)
    xml: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return xml


def _legal(text: str) -> str:
    """XML cannot hold control characters, even as entities."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
