# Each target does all of its own set-up, in .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP_READY := $(VENV)/.pip-ready
READY := $(VENV)/.ready
DEV_READY := $(VENV)/.dev-ready
# Python compiles the few modules that are imported, and keeps them. pip would compile them all.
INSTALL := $(BIN)/pip install --quiet --no-compile $(PINS)
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo dev test test-thorough test-lowest lint benchmarks

demo: $(READY)
	$(BIN)/hrn design topohub:sndlib/germany50 --time-limit 30 --accept
	$(BIN)/hrn query hierarchy --param network=germany50

dev: $(DEV_READY)

test: $(DEV_READY)
	$(BIN)/python -m tests.support.prepare
	$(BIN)/python -m tests.support.neo4j
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

test-thorough: $(DEV_READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest tests/solvers --thorough $(ARGS)

# All tests, with each dependency at the lowest version that pyproject.toml admits. pip cannot find those.
test-lowest: $(PIP_READY)
	$(INSTALL) uv
	$(BIN)/uv pip compile pyproject.toml --python $(BIN)/python --resolution lowest-direct --only-binary :all: \
		--quiet > $(VENV)/lowest.txt
	$(MAKE) test VENV=$(VENV)/lowest PINS='--constraint $(VENV)/lowest.txt'

lint: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(READY)
	$(INSTALL) --group benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(PIP_READY):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) 'pip>=25.1'
	@touch $@

$(READY): $(PIP_READY) pyproject.toml
	$(INSTALL) --editable .
	@touch $@

$(DEV_READY): $(PIP_READY) pyproject.toml
	$(INSTALL) --editable '.[py2neo]' --group dev
	@touch $@ $(READY)
