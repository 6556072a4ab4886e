"""Reads sese.023 with python-iso20022's model, and checks what its parser lets through."""

import re
from dataclasses import fields, is_dataclass
from xml.etree import ElementTree

from python_iso20022.sese.sese_023_001_11.models import Sese02300111
from xsdata.formats.dataclass.parsers import XmlParser
from xsdata.formats.dataclass.parsers.config import ParserConfig

_FACETS = {
    "min_length": lambda value, limit: len(value) >= limit,
    "max_length": lambda value, limit: len(value) <= limit,
    "pattern": lambda value, pattern: re.fullmatch(pattern, value),
    "min_inclusive": lambda value, limit: value >= limit,
    "total_digits": lambda value, limit: len(value.as_tuple().digits) <= limit,
    "fraction_digits": lambda value, limit: -value.as_tuple().exponent <= limit,
}


def read_instruction(text):
    root = ElementTree.fromstring(text)
    assert root.tag == f"{{{Sese02300111.Meta.namespace}}}Document"
    strict = ParserConfig(fail_on_unknown_attributes=True, fail_on_converter_warnings=True)
    model = XmlParser(config=strict).from_bytes(text, Sese02300111)
    _check(model, root)
    return model.scties_sttlm_tx_instr


def _check(model, element):
    children = []
    for field in fields(model):
        rules, held = field.metadata, getattr(model, field.name)
        values = held if isinstance(held, list) else [held] * (held is not None)
        assert values or not rules.get("required"), f"{element.tag} lacks {field.name}"
        for value in values:
            for facet in _FACETS.keys() & rules.keys():
                assert _FACETS[facet](value, rules[facet]), f"{field.name}: {value!r}: {facet}"
            if rules.get("type") == "Element":
                children.append((rules["name"], value))
    assert [child.tag.partition("}")[2] for child in element] == [name for name, _ in children]
    assert "Choice" not in type(model).__name__ or len(children) == 1
    for child, (_, value) in zip(element, children, strict=True):
        if is_dataclass(value):
            _check(value, child)
