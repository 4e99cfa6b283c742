PYTHON ?= python3
UV := .tools/bin/uv
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: install demo test lint generate bench chaos

install: $(INSTALLED)

$(UV):
	@$(PYTHON) tools/check_python.py
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv

$(INSTALLED): pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --compile-bytecode --quiet --python .tools/bin/python
	@touch $@

demo: $(INSTALLED)
	$(BIN)/aerovia solve examples/geo-brazil
	$(BIN)/aerovia solve examples/seneca-route
	$(BIN)/aerovia solve examples/routes-four-airports
	$(BIN)/aerovia solve examples/offshore-full --time-limit 30 --out out/offshore-full

test: $(INSTALLED)
	$(BIN)/pytest -n 2

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint protos
	$(BIN)/python tools/generate.py --check

generate: $(INSTALLED)
	$(BIN)/python tools/generate.py
