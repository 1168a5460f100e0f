ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run osrm test lint docs wheel no-links

run: .venv/product
	$(BIN)/matheur solve examples/bakery.json --time-limit 5 --out plan.json

test: .venv/tools
	$(BIN)/matheur compile
	$(BIN)/pytest -q -n 2 --dist loadfile $(TESTS)

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p matheur
	$(BIN)/lint-imports

docs: .venv/tools
	$(BIN)/mkdocs build --strict

wheel: .venv/tools
	.ci/wheel $(BIN)/python

no-links:
	.ci/no-links $(PYTHON)

# For the tests of roads, which are skipped without it. Only its programs are used, so the wheel for
# Python 3.12 serves under any Python.
osrm: .venv/product
	test -d .osrm || $(BIN)/python -m pip install --quiet --disable-pip-version-check --target .osrm \
		--no-deps --only-binary :all: --python-version 3.12 osrm-bindings==26.10.0

.venv/product: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) setuptools
	$(INSTALL) --no-build-isolation --editable .
	touch $@

.venv/tools: .venv/product
	$(INSTALL) --no-build-isolation --editable ".[dev,docs]"
	touch $@
