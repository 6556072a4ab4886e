PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Tests start hundreds of servers. Where bytecode is not written by default, each would compile anew.
BYTECODE := $(BIN)/python -m compileall -q emporion exchange gateway tools
PYTEST := $(BIN)/pytest --quiet --numprocesses 2

ON_COMPILED := PYTHONPATH="$(CURDIR)/build/compiled" PYTHONSAFEPATH=1
# Compiled code also checks its types as it runs, so it takes every test. The source then takes these.
ORDER_PATH := tests/exchange tests/gateway/handlers/test_orders.py tests/emporion/cli/test_demo.py \
	tests/gateway/handlers/test_runs.py tests/tools/chaos/test_simulator.py

.PHONY: demo test test-source lint bench compiled

demo: .venv/installed
	$(BIN)/emporion demo

test: lint .venv/stock-dictionaries compiled
	$(BYTECODE)
	if [ -d build/compiled ]; \
	then $(ON_COMPILED) $(PYTEST) --override-ini pythonpath= && $(PYTEST) $(ORDER_PATH); \
	else $(PYTEST); fi

test-source: .venv/installed-test .venv/stock-dictionaries
	$(BYTECODE)
	$(PYTEST)

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-test .venv/stock-dictionaries compiled
	$(BYTECODE)
	$(ON_COMPILED) $(BIN)/python -m tools.benchmark $(ARGS)

compiled: | $(BIN)/pip
	$(BIN)/python -m tools.compiling.checkout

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
