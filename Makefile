PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-slow test-wheel lint bench pictures

run: $(VENV)/.installed
	$(BIN)/rbf-explorer $(ARGS)

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

test-slow: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist worksteal -m slow $(ARGS)

test-wheel:
	.ci/wheel $(ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

pictures: $(VENV)/.installed-test
	$(BIN)/python -m assets.pictures
	$(BIN)/python -m assets.kernel_table
	$(BIN)/python -m assets.reference

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
