PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BIOME := $(shell PATH="$$PATH:.tools/bin"; command -v biome)

.PHONY: install demo up test lint lint-python lint-web check-wheel bench chaos baseline generate lock clean

install: $(READY)

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || \
		{ echo "housetick needs Python 3.11 or later: install it, or name one with make PYTHON=python3.12"; exit 1; }
	@test -x $(BIN)/uv || { $(PYTHON) -m venv --clear .venv >/dev/null 2>&1 || \
		{ echo "Python's venv module is missing: install it (apt install python3-venv)"; exit 1; }; \
		$(BIN)/python -m pip install --quiet --disable-pip-version-check uv; }
	$(BIN)/uv pip install --quiet --python $(BIN)/python --require-hashes -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --editable .
	@touch $@

demo: $(READY)
	$(BIN)/housetick demo $(ARGS)

up: $(READY)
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
	for name in revalue guarantees reading what_if scale changes restart subscribers latency start_up; do \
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
