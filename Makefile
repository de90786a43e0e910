# Needs Python 3.11 or later. Each target installs what it uses into .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs validation benchmarks

demo: .venv/has-product
	@$(BIN)/cdc demo $(if $(POLICY),--policy $(POLICY))
	@echo
	@echo "To have the cdc command in this shell: . $(CURDIR)/$(BIN)/activate"

test: .venv/has-dev
	$(BIN)/pytest -q -n auto --maxprocesses 6 --dist worksteal

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/has-product
	$(BIN)/python docs/make_commands.py

validation: .venv/has-product
	PYTHONPATH=examples $(BIN)/python -m validation $(if $(HISTORY),--history "$(HISTORY)") --out docs/validation.md

benchmarks: .venv/has-benchmarks
	$(BIN)/python -m benchmarks $(ONLY) $(if $(POSTGRES),--postgres "$(POSTGRES)")

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Python compiles the few modules that are used when it meets them, which halves the wait.
INSTALL := $(BIN)/python -m pip install --no-compile --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE

.venv/has-product: pyproject.toml | $(BIN)/python
	$(INSTALL) -q -e .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(INSTALL) -q -e '.[$*]'
	@touch $@
