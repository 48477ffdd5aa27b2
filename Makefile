# PYTHON picks the interpreter, and VENV the folder that everything is installed into.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo app test quick lint docs

demo: $(VENV)/.installed
	$(BIN)/bayesgeo demo

app: $(VENV)/.installed
	$(BIN)/bayesgeo app $(ARGS)

test: $(VENV)/.tools
	$(BIN)/python -m pytest -n 2 $(ARGS)

quick: $(VENV)/.tools
	$(BIN)/python -m pytest -n 2 -m "not slow" $(ARGS)

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(VENV)/.tools
	$(BIN)/mkdocs build --strict

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.tools: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet -e ".[test,lint]"
	touch $@
