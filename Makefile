PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test
RUNS ?= 1000
BIN := $(VENV)/bin

.PHONY: run test lint benchmark trials

run: $(VENV)/.run
	$(BIN)/scorelab

test: $(VENV)/.with-$(EXTRAS)
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: $(VENV)/.with-test,lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/.with-test,benchmark
	$(BIN)/python -m benchmarks $(ONLY)

trials: $(VENV)/.run
	$(BIN)/python -m trials --runs $(RUNS) $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.with-%: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
