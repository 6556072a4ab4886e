"""One place in C that reads attributes through slots.h must always agree with getattr."""

import ctypes
import subprocess
import sys

import pytest

from exchange.model.orders import BUY, OrderRequest
from tools.compiling.checkout import COMPILER, HEADERS, can_compile
from tools.compiling.extensions import SLOTS

pytestmark = pytest.mark.skipif(not can_compile(), reason="there is no C compiler")

READER = "PyObject *one_place(PyObject *of, PyObject *name) { return PyObject_GetAttr(of, name); }"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    library = tmp_path_factory.mktemp("slots") / "reader.so"
    flags = ["-shared", "-fPIC", "-I", HEADERS, "-include", SLOTS, "-x", "c", "-", "-o", library]
    flags += ["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")
    subprocess.run([*COMPILER, *flags], input=READER, text=True, check=True)
    function = ctypes.PyDLL(str(library)).one_place
    function.argtypes, function.restype = [ctypes.py_object] * 2, ctypes.py_object
    return function


def slotted(**values):
    made = type("Slotted", (), {"__slots__": tuple(values)})()
    for name, value in values.items():
        setattr(made, name, value)
    return made


def test_other_classes_and_names_may_pass_through_one_place(read):
    request = OrderRequest("s", "m", "c", "AAA", BUY, 7, 100)
    asked = [(request, "price"), (request, "quantity"), (slotted(a=1, quantity=2), "quantity")]
    asked += [(slotted(quantity=3, z=4), "quantity"), (5, "real"), (sys, "platform")]

    for thing, name in asked * 2:
        assert [read(thing, name) for _ in range(3)] == [getattr(thing, name)] * 3


def test_a_change_to_the_object_or_its_class_is_seen(read):
    thing = slotted(price=1)
    assert [read(thing, "price"), read(thing, "price")] == [1, 1]

    thing.price = 2
    assert read(thing, "price") == 2

    del thing.price
    with pytest.raises(AttributeError):
        read(thing, "price")

    thing.price = 3
    type(thing).price = property(lambda _: 4)
    assert read(thing, "price") == 4


def test_a_slot_borrowed_from_another_class_is_not_read(read):
    borrower = type("Borrower", (), {"price": type(slotted(price=1)).price})()

    for _ in range(2):
        with pytest.raises(TypeError):
            read(borrower, "price")


def test_reading_holds_no_reference(read):
    thing = slotted(value=object())
    before = sys.getrefcount(thing.value)

    for _ in range(100):
        read(thing, "value")

    after = sys.getrefcount(thing.value)
    assert after == before
