PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Tests start hundreds of servers. Where bytecode is not written by default, each would compile anew.
COMPILE := $(BIN)/python -m compileall -q exchange gateway tools

.PHONY: demo test lint bench

demo: .venv/installed
	$(BIN)/emporion demo

test: lint .venv/stock-dictionaries
	$(COMPILE)
	$(BIN)/pytest --quiet --numprocesses 2

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-test .venv/stock-dictionaries
	$(BIN)/python -m tools.benchmark

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/installed-test: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable '.[test]'
	touch $@ .venv/installed

.venv/stock-dictionaries: | $(BIN)/pip
	$(BIN)/python -m tools.stock_dictionaries
