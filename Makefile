# Every target sets up .venv with what it needs. `make test PYTHON=python3.13` picks the interpreter
# when .venv is first made.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
# Without its compiled files, every command would start slowly.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all quick lint docs bench calibration

demo: .venv/has-product
	$(BIN)/fieldready demo demo

# Three workers, since the tests of the service and the cluster spend much of their time waiting.
# A file's tests stay together, so that they share its server or browser.
PYTEST := $(BIN)/python -m pytest --quiet --numprocesses 3 --dist loadfile --no-loadscope-reorder

test: .venv/has-dev
	$(PYTEST) -m "not long"

# With the sweeps and stresses too, which would take CI past its 15 minutes.
test-all: .venv/has-dev
	$(PYTEST)

# The tests that need no run of their own, server, browser, cluster or wheel.
quick: .venv/has-dev
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist worksteal -m "not slow and not long"

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/pyright

docs: .venv/has-product
	$(BIN)/python docs/generate.py

# `make bench ONLY="service demo"` measures just those sections.
bench: .venv/has-bench
	$(BIN)/python benchmarks/bench.py $(ONLY)

# ONLY chooses sections here too.
calibration: .venv/has-product
	$(BIN)/python benchmarks/calibration.py $(ONLY)

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("fieldready needs Python 3.11 to 3.14. Name one: make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv

.venv/has-product: pyproject.toml constraints.txt | $(BIN)/uv
	@echo "Installing into .venv."
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

# The tests open the results with an old client too, which must not shadow the current one.
.venv/has-dev: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	$(INSTALL) --upgrade --no-deps --target .venv/duckdb1 duckdb==1.1.3
	@touch $@

.venv/has-bench: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) --constraint constraints.txt --editable '.[bench]'
	@touch $@
