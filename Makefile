PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYWR_VENV ?= .venv-pywr
RIVAL_VENV ?= .venv-synhydro

export STREAMSIM_VENV := $(VENV)

.PHONY: run test setup quick lint validation bench pywr

run:
	$(PYTHON) launch.py $(ARGS)

test:
	$(PYTHON) launch.py test $(ARGS)

setup:
	$(PYTHON) launch.py setup

# For everyday use: without the slow tests, the browser or the reference data.
quick:
	STREAMSIM_SHARED= $(PYTHON) launch.py test -q -rfE -m "not slow and not long" $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validation: setup $(if $(filter unseen unseen.synhydro,$(or $(ARGS),unseen)),$(RIVAL_VENV)/.ready)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 SYNHYDRO_PYTHON=$(RIVAL_VENV)/bin/python \
	$(BIN)/python -m benchmarks.validation $(ARGS)
	$(if $(ARGS),,$(PYTHON) launch.py test -m long)

# By default the figures of docs/performance.md; ARGS names other modules of benchmarks/.
bench: setup $(if $(ARGS),,$(RIVAL_VENV)/.ready)
	@for name in $(or $(ARGS),speed rival scaling cold_start); do \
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
