PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/pytest --quiet --numprocesses 2 --dist worksteal
ON_COMPILED := PYTHONPATH="$(CURDIR)/build/compiled" PYTHONSAFEPATH=1

# Tests start many processes. If none could save bytecode, each would compile every module anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick test-slow test-source test-compiled lint bench compiled

demo: .venv/installed
	$(BIN)/emporion demo

# mypy uses one core, so the tests run beside it.
test: .venv/installed-test
	$(MAKE) --no-print-directory --jobs 2 lint test-quick

test-quick: .venv/installed-test .venv/stock-dictionaries
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-test-slow .venv/stock-dictionaries
	$(PYTEST) -m slow

test-source: .venv/installed-test-slow .venv/stock-dictionaries
	$(PYTEST)

# Compiled code checks its types as it runs, so any test may find a fault that the source lacks.
test-compiled: .venv/installed-test .venv/stock-dictionaries compiled
	if [ -d build/compiled ]; \
	then $(ON_COMPILED) $(PYTEST) --override-ini pythonpath= -m "not slow"; fi

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/installed-test .venv/stock-dictionaries compiled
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

.venv/installed-test-slow: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable '.[test,test-slow]'
	touch $@ .venv/installed-test .venv/installed

.venv/stock-dictionaries: | $(BIN)/pip
	$(BIN)/python -m tools.stock_dictionaries
