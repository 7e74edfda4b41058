PYTHON ?= python3
# Tests already run side by side, and matrix products that each want every core only slow them.
export OPENBLAS_NUM_THREADS ?= 1
BIN := .venv/bin

.PHONY: demo test test-system lint docs site bench coverage

demo: .venv/.installed
	$(BIN)/stocktake demo

test: .venv/.installed-dev
	POLARS_MAX_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -m "not system"

test-system: .venv/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -m system

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint sql warehouse/migrations

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks.speed

coverage: .venv/.installed
	$(BIN)/python -m benchmarks.real_catches
	$(BIN)/python -m benchmarks.coverage
	$(BIN)/python -m benchmarks.slips

docs: .venv/.installed
	$(BIN)/python docs/build_reference.py

site: .venv/.installed-dev
	$(BIN)/mkdocs build --strict

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("stocktake needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@ .venv/.installed
