import ast
import os
from importlib import import_module
from pathlib import Path

import msgspec
import pytest

from emporion.build import COMPILED
from tools.compiling.extensions import SOURCES

ROOT = Path(__file__).parents[3]
MODULES = [import_module(each.removesuffix(".py").replace("/", ".")) for each in SOURCES]


def test_the_build_under_test_is_the_one_that_was_asked_for():
    asked = os.environ.get("PYTHONPATH", "").endswith("build/compiled")

    assert {each.__file__.endswith(".so") for each in MODULES} == {COMPILED} == {asked}


def test_no_compiled_module_defines_a_struct():
    structs = [
        each
        for module in MODULES
        for each in vars(module).values()
        if isinstance(each, type) and issubclass(each, msgspec.Struct)
        if each.__module__ == module.__name__
    ]

    assert structs == []


@pytest.mark.parametrize("source", SOURCES)
def test_no_compiled_function_returns_a_generator_expression(source):
    """mypyc would work all of it out at once, however little the caller wanted."""
    returns = [n for n in ast.walk(ast.parse((ROOT / source).read_text())) if type(n) is ast.Return]

    assert [each.lineno for each in returns if isinstance(each.value, ast.GeneratorExp)] == []
