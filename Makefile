PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Tests start hundreds of servers. Where bytecode is not written by default, each would compile anew.
BYTECODE := $(BIN)/python -m compileall -q exchange gateway tools
PYTEST := $(BIN)/pytest --quiet --numprocesses 2

SHIPPED := $(shell find exchange gateway config fix_specs tools/compiling -type f ! -name '*.pyc')
# Empty if there is no C compiler, or Python's header files are missing.
COMPILED := $(shell $(PYTHON) -m tools.compiling.available && echo build/compiled)
ON_COMPILED := $(if $(COMPILED),PYTHONPATH="$(CURDIR)/$(COMPILED)" PYTHONSAFEPATH=1)
# Compiled code also checks its types as it runs, so it takes every test. The source then takes these.
ORDER_PATH := tests/exchange tests/gateway/server/test_order_desk.py tests/gateway/test_demo.py \
	tests/gateway/fix/test_runs.py tests/tools/chaos/test_simulator.py

.PHONY: demo test test-source lint bench

demo: .venv/installed
	$(BIN)/emporion demo

test: lint .venv/stock-dictionaries $(COMPILED)
	$(BYTECODE)
	$(if $(COMPILED),$(ON_COMPILED) $(PYTEST) --override-ini pythonpath=)
	$(PYTEST) $(if $(COMPILED),$(ORDER_PATH))

test-source: .venv/installed-test .venv/stock-dictionaries
	$(BYTECODE)
	$(PYTEST)

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-test .venv/stock-dictionaries $(COMPILED)
	$(BYTECODE)
	$(ON_COMPILED) $(BIN)/python -m tools.benchmark $(ARGS)

build/compiled: $(SHIPPED) pyproject.toml | $(BIN)/pip
	rm -rf $@
	HATCH_BUILD_HOOKS_ENABLE=1 $(INSTALL) --no-deps --target $@ .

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
