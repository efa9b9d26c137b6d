PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYWR_VENV ?= .venv-pywr
RIVAL_VENV ?= .venv-synhydro

.PHONY: run test quick lint validation bench pywr

run: $(VENV)/.run
	$(BIN)/streamsim $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 $(ARGS)

# For everyday use: without the slow tests, the browser or the reference data.
quick: $(VENV)/.dev
	STREAMSIM_SHARED= $(BIN)/pytest -n 2 -q -rfE -m "not slow" $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: $(VENV)/.dev $(if $(filter unseen unseen.synhydro,$(or $(ARGS),unseen)),$(RIVAL_VENV)/.ready)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 SYNHYDRO_PYTHON=$(RIVAL_VENV)/bin/python \
	$(BIN)/python -m benchmarks.validation $(ARGS)

# By default the models' speed, beside SynHydro's; ARGS names other modules of benchmarks/.
bench: $(VENV)/.dev $(if $(ARGS),,$(RIVAL_VENV)/.ready)
	@for name in $(or $(ARGS),speed rival); do \
		OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 SYNHYDRO_PYTHON=$(RIVAL_VENV)/bin/python \
		$(BIN)/python -m benchmarks.$$name || exit; done

$(RIVAL_VENV)/.ready:
	$(PYTHON) -m venv $(RIVAL_VENV)
	$(RIVAL_VENV)/bin/pip install --quiet synhydro==0.1.0
	touch $@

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
