# Each target does all of its own set-up, in .venv.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
DEV_READY := .venv/.dev-ready

.PHONY: demo test lint benchmarks

demo: $(READY)
	$(BIN)/hrn design topohub:sndlib/germany50 --time-limit 30 --accept
	$(BIN)/hrn query hierarchy --param network=germany50

test: $(DEV_READY)
	$(BIN)/python -m tests.support.prepare
	$(BIN)/python -m tests.support.neo4j
	$(BIN)/pytest

lint: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(READY)
	$(BIN)/pip install --quiet --group benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'pip>=25.1'
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(DEV_READY): $(READY)
	$(BIN)/pip install --quiet --editable '.[py2neo]' --group dev
	@touch $@
