PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYWR_VENV ?= .venv-pywr

.PHONY: run test lint validation pywr

run: $(VENV)/.run
	$(BIN)/streamsim $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: $(VENV)/.dev
	$(BIN)/python -m benchmarks.validation $(ARGS)

# Pywr holds pandas below 3, so the tests run it in an environment of its own.
pywr: $(PYWR_VENV)/.ready

$(PYWR_VENV)/.ready:
	$(PYTHON) -m venv $(PYWR_VENV)
	$(PYWR_VENV)/bin/pip install --quiet --no-compile 'pywr>=1.31,<2'
	touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "StreamSim needs Python 3.11 or newer. Name one: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --editable .
	touch $@

$(VENV)/.dev: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --editable '.[dev]'
	touch $@ $(VENV)/.run
