PYTHON ?= python3
BENCH ?= command network tankering routes timetable sorties cases service service_sharing web
UV := .tools/bin/uv
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: install demo web test test-slow test-install lint generate baseline bench chaos

install: $(INSTALLED)

$(UV):
	@$(PYTHON) tools/check_python.py
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv

$(INSTALLED): pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --compile-bytecode --quiet --python .tools/bin/python
	@$(BIN)/python -m compileall -q clients/python services
	@echo "Compiling the solvers, which takes about a minute, once."
	@$(BIN)/python -m aerovia.solving.warm_up
	@touch $@

demo: $(INSTALLED)
	$(BIN)/aerovia solve examples/geo-brazil
	$(BIN)/aerovia solve examples/seneca-route
	$(BIN)/aerovia solve examples/routes-four-airports
	$(BIN)/aerovia solve examples/offshore-full --time-limit 30 --out out/offshore-full

web: $(INSTALLED)
	$(BIN)/aerovia web $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

test-slow: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadfile -m slow

test-install: $(INSTALLED)
	$(BIN)/pytest -o addopts=--import-mode=importlib --timeout 1200 tests/install

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint protos
	$(BIN)/buf breaking protos --against protos/baseline.json
	$(BIN)/python tools/generate.py --check
	$(BIN)/python tools/field_tables.py --check

generate: $(INSTALLED)
	$(BIN)/python tools/generate.py
	$(BIN)/python tools/field_tables.py
	$(BIN)/python deploy/generate.py

# After adding to the protos, so that the addition is held too. It refuses to take in a break.
baseline: $(INSTALLED)
	$(BIN)/buf breaking protos --against protos/baseline.json
	$(BIN)/buf build protos --exclude-source-info -o protos/baseline.json

bench: $(INSTALLED)
	set -e; for name in $(BENCH); do $(BIN)/python -m benchmarks.$$name $(ARGS); done

chaos: $(INSTALLED)
	$(BIN)/python -m benchmarks.chaos $(ARGS)
