# Needs only Python 3.11. uv and the locked environment are set up inside this folder.
PYTHON ?= python3
UV := .tools/bin/uv
READY := .venv/.ready
CLIENTS := .tools/duckdb-1.0.0 .tools/duckdb-1.5.6

.PHONY: demo test lint docs pictures clients benchmark lock

demo: $(READY)
	.venv/bin/loadbook demo

test: $(READY)
	.venv/bin/pytest -n 2 --dist loadgroup

lint: $(READY)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/basedpyright

# The pages that are written from the code.
docs: $(READY)
	.venv/bin/python -m loadbook.project.reference
	.venv/bin/python -m loadbook.warehouse.reference

pictures: demo
	$(UV) pip install --quiet --target .tools/plots --python .venv matplotlib
	PYTHONPATH=.tools/plots .venv/bin/python docs/pictures.py demo

# The first and the last DuckDB 1.x, apart from the environment. The tests open a release with each.
clients: $(CLIENTS)

.tools/duckdb-%: | $(READY)
	$(UV) pip install --quiet --python .venv --only-binary :all: --target $(@D)/new-$* duckdb==$*
	mv $(@D)/new-$* $@

benchmark: $(READY)
	$(UV) pip install --quiet --target .tools/peers --python .venv statsforecast
	.venv/bin/python benchmarks/speed.py --peers .tools/peers

# After a change to the dependencies in pyproject.toml.
lock: $(UV)
	$(UV) pip compile --quiet --universal --python-version 3.11 --all-extras --group dev --no-header --no-annotate \
		--no-emit-package loadbook --output-file requirements.lock pyproject.toml

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv

$(READY): $(UV) pyproject.toml requirements.lock
	$(UV) venv --quiet --allow-existing --python $(PYTHON) .venv
	$(UV) pip install --quiet --compile-bytecode --python .venv --requirements requirements.lock --editable .
	touch $@
