PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
READY_TO_RUN := .venv/.ready-to-run
UV_INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
BIOME := $(shell PATH="$$PATH:.tools/bin"; command -v biome)

.PHONY: install demo up test lint lint-python lint-web check-wheel bench chaos baseline generate lock clean

install: $(READY)

$(READY): pyproject.toml requirements.lock | $(BIN)/uv
	@echo "Installing housetick, its libraries and the tools for working on it."
	@$(UV_INSTALL) --require-hashes -r requirements.lock
	@$(UV_INSTALL) --no-deps --editable .
	@touch $@ $(READY_TO_RUN)

# The same locked libraries, without the tools, which are a third of the packages.
$(READY_TO_RUN): pyproject.toml requirements.lock | $(BIN)/uv
	@echo "Installing housetick and its libraries."
	@$(UV_INSTALL) --require-hashes -r pyproject.toml --constraint requirements.lock
	@$(UV_INSTALL) --no-deps --editable .
	@touch $@

# The venv module takes several seconds to set up pip, so it is asked to only if Python has no recent pip to lend.
$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || \
		{ echo "housetick needs Python 3.11 or later: install it, or name one with make PYTHON=python3.12"; exit 1; }
	@echo "Making a Python environment in .venv."
	@{ $(PYTHON) -m venv --clear --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install uv && \
		$(UV_INSTALL) pip; } >/dev/null 2>&1 || { \
		$(PYTHON) -m venv --clear .venv >/dev/null 2>&1 || \
			{ echo "Python's venv module is missing: install it (apt install python3-venv)"; exit 1; }; \
		$(BIN)/python -m pip install --quiet --disable-pip-version-check uv; }

demo: $(READY_TO_RUN)
	$(BIN)/housetick demo $(ARGS)

up: $(READY_TO_RUN)
	$(BIN)/housetick up $(ARGS)

test: $(READY)
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: lint-python lint-web

lint-python: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# The desk's JavaScript and CSS. `make lint-web ARGS=--write` formats them. Without Biome, only CI fails.
lint-web:
ifdef BIOME
	$(BIOME) check --error-on-warnings $(ARGS)
else
	@echo "The JavaScript was not checked. Install Biome 2.4: npm install --global @biomejs/biome@2.4, or conda-forge's biome."
	@test -z "$(CI)"
endif

check-wheel: $(READY)
	scripts/check_install.sh

bench: $(READY)
	for name in revalue guarantees credit reading release crowding against_0_1 latency value demo ageing \
		what_if slices saved_slices bridges sales_index desk scale changes restart subscribers start_up; do \
		$(BIN)/python benchmarks/$$name.py || exit; done

chaos: $(READY)
	$(BIN)/python -m tests.chaos.run $(ARGS)

# When housetick is published, record what later versions must stay compatible with. See docs/compatibility.md.
baseline: $(READY)
	$(BIN)/python -m tests.compatibility.baseline

generate: $(READY)
	$(BIN)/python scripts/generate.py

lock:
	$(BIN)/uv pip compile --quiet --generate-hashes --universal --python-version 3.11 --extra dev \
		--custom-compile-command "make lock" pyproject.toml -o requirements.lock

clean:
	rm -rf .venv .*_cache .hypothesis
