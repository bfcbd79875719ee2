PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin
# Python compiles each module when it is first imported, and keeps the result. That is much less
# work than compiling every installed package, or the same modules in every process.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check -c constraints.txt

.PHONY: install serve kernels test check soak drill openapi constraints

install: .venv/runtime.stamp

serve: .venv/runtime.stamp
	exec $(BIN)/minsum serve --host $(HOST) --port $(PORT)

# Compiled first, so that no test waits for them.
kernels: .venv/dev.stamp
	$(BIN)/python -c "from minsum.scheduling.warmup import warm_up; warm_up(print)"

# Three workers keep two cores busy, as many tests wait for a server.
test: kernels
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder -ra

check: .venv/dev.stamp
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Checks the solver on fresh seeds, and runs the tests that are too long for every change.
# SOAK takes `--instances N` or `--minutes M`.
soak: kernels
	$(BIN)/python -m tests.scheduling.soak $(SOAK)
	$(BIN)/pytest -m soak

# Kills the service at random under load. DRILL takes `--kills N`, `--database sqlite` and `--seed N`.
drill: .venv/dev.stamp
	$(BIN)/python -m benchmarks.drill $(DRILL)

openapi: .venv/runtime.stamp
	$(BIN)/python -m minsum.service.api > openapi/openapi.json.new
	mv openapi/openapi.json.new openapi/openapi.json

# Pins whatever is installed in .venv.
constraints:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("minsum needs Python 3.11 or newer: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/runtime.stamp: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing minsum into .venv"
	$(INSTALL) -e .
	@touch $@

# uv takes a tenth of pip's time. It does not read pip's settings, so pip takes over where it fails.
.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing minsum and its development tools into .venv"
	$(INSTALL) uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e '.[dev]' \
		|| $(INSTALL) -e '.[dev]'
	@touch $@ .venv/runtime.stamp
