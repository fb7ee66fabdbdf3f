# `make validate` runs the main job, `make app` the app and `make test` the tests. Each sets up what it needs.

PYTHON ?= python3
BIN := .venv/bin

.PHONY: validate app test lint docs results wheel-check libraries

validate: .venv/.run libraries
	$(BIN)/photofem validate

app: .venv/.run libraries
	$(BIN)/photofem app

test: .venv/.test libraries
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadgroup

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	$(BIN)/mkdocs build --strict

results: .venv/.run libraries
	$(BIN)/python scripts/write_results.py

wheel-check: .venv/.run libraries
	$(BIN)/python scripts/check_install.py wheel

# gmsh's wheel needs a few system libraries: install them if we may, or print the command.
libraries: .venv/.run
	@$(BIN)/python scripts/system_libraries.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"photofem needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { echo "On Debian or Ubuntu: sudo apt-get install -y python3-venv"; exit 1; }

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	@touch $@

.venv/.test .venv/.lint .venv/.docs: .venv/.%: .venv/.run
	$(BIN)/pip install -q -e '.[$*]'
	@touch $@
