"""Stored data depends on tags, field names, field order, enum values and command words.

tests/fixtures/stored-names.json lists those of the last release. They may be added to, and never
changed. An array stores no field names, so to rename a field of one, rename it in that file too.
"""

import json
from pathlib import Path

from tests.support.stored_names import stored_names

RELEASED = json.loads((Path(__file__).parents[2] / "fixtures/stored-names.json").read_text())
NOW = stored_names()


def released(layout):
    return [path for path, each in RELEASED.items() if layout in each]


def may_be_absent(shape):
    return " = " in shape


def test_every_tag_and_record_is_still_reached():
    assert [path for path in RELEASED if path not in NOW] == []


def test_an_array_keeps_its_order_and_grows_only_at_the_end():
    for path in released("array"):
        was, now = list(RELEASED[path]["array"].items()), list(NOW[path]["array"].items())

        assert now[: len(was)] == was, path
        assert all(may_be_absent(shape) for _, shape in now[len(was) :]), path


def test_an_object_keeps_its_field_names():
    for path in released("object"):
        was, now = RELEASED[path]["object"], NOW[path]["object"]

        assert {name: now.get(name) for name in was} == was, path
        assert all(may_be_absent(now[name]) for name in now.keys() - was.keys()), path


def test_every_enum_value_and_command_word_is_kept():
    for path in released("values"):
        assert set(RELEASED[path]["values"]) <= set(NOW[path]["values"]), path
