PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(abspath $(VENV))/lowest
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable

.PHONY: demo serve test lint bench lock lowest

demo: $(VENV)/.runtime
	$(BIN)/gridclear demo

serve: $(VENV)/.runtime
	$(BIN)/gridclear serve

# The tests already fill every core, so threads for linear algebra would only wait on each other.
test: export OPENBLAS_NUM_THREADS = 1
test: $(VENV)/.dev
	$(BIN)/gridclear warm
	$(BIN)/pytest --numprocesses 3 --dist loadgroup

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY="nodal pool"` runs some of them.
bench: $(VENV)/.bench $(VENV)/assetra/.installed
	$(BIN)/python -m benchmarks $(ONLY)

lock: $(VENV)/.dev
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

# The demo and the tests, on the oldest versions that pyproject.toml allows.
# `make lowest ONLY=tests/api` runs some of the tests.
lowest: export NUMBA_CACHE_DIR = $(LOWEST)/kernels
lowest: $(VENV)/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --python $(LOWEST) --resolution lowest-direct --editable '.[dev]'
	$(LOWEST)/bin/gridclear warm
	$(LOWEST)/bin/gridclear demo
	$(LOWEST)/bin/pytest $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gridclear needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/.dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.runtime

$(VENV)/.bench: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) '.[bench]'
	@touch $@

# This peer needs an older xarray than the one that PyPSA is timed with, so it is kept apart.
$(VENV)/assetra/.installed: | $(BIN)/python
	$(BIN)/python -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet 'assetra>=2026.8.12'
	@touch $@
