PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder

# Tests and benchmarks start many processes. Where this is set, each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-all lint bench docs lock

install: $(INSTALLED)

demo: $(INSTALLED)
	$(BIN)/epirelief demo

test: $(INSTALLED)
	$(PYTEST) -m "not slow"

# With more random seeds, more real dates, and the longest trials of servers and clusters.
test-all: $(INSTALLED)
	$(PYTEST)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# `make bench ONLY="network daily"` runs only those. OR-Tools is one of the baselines.
bench: $(INSTALLED)
	$(BIN)/pip install --quiet --editable ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

# The reference pages, from the declarations of tables and settings.
docs: $(INSTALLED)
	$(BIN)/python -m data_contracts.reference docs

lock: $(INSTALLED)
	$(BIN)/uv pip compile pyproject.toml --quiet --extra dev --universal --python-version 3.11 \
		--generate-hashes --no-annotate --custom-compile-command "make lock" --output-file requirements.txt

# uv installs ten times faster than pip, but does not read pip's configuration, so pip is the fallback.
$(INSTALLED): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --require-hashes -r requirements.txt \
		|| $(BIN)/pip install --quiet --require-hashes -r requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --editable .
	touch $@
