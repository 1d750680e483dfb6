# Every target sets up .venv first. Pass options with ARGS: make report ARGS="-p seed 1"
PYTHON ?= python3
JOBS ?= logical
RUN := .venv/bin/python -m
INSTALL := $(RUN) pip install --quiet --disable-pip-version-check --only-binary :all:
# The pins have no wheels for some machines, such as Intel Macs, or for Pythons newer than they are.
UNPINNED := The versions in constraints.txt could not be installed here. Taking the newest that can: \
	last digits and figures may differ a little from the saved ones.
install = $(INSTALL) --constraint constraints.txt --editable $(1) \
	|| { echo "$(UNPINNED)" >&2; $(INSTALL) --editable $(1); }
EXTRAS := '.[dev,dask]'

.PHONY: report test lab notebooks lint benchmarks

report: .venv/.product  ## run every notebook; write report.html, figures/ and data/
	$(RUN) serialss reproduce $(ARGS)

# Without bytecode on disk, each of the dozens of processes that the tests start compiles anew.
test: export PYTHONDONTWRITEBYTECODE =
test: .venv/.tools  ## a process for each core, up to four; JOBS=0 for one that can be debugged
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(RUN) pytest -p tests.support.sharing \
		-n $(JOBS) --maxprocesses 4 --dist loadgroup --no-loadscope-reorder $(ARGS)

lab: .venv/.product  ## open the notebooks in JupyterLab
	$(RUN) serialss lab $(ARGS)

notebooks: .venv/.product  ## save fresh outputs in the notebooks; ARGS="05 06" for some
	$(RUN) serialss.presentation.report.refresh $(ARGS)

lint: .venv/.tools
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

benchmarks: .venv/.product
	.venv/bin/python benchmarks/peer.py
	.venv/bin/python benchmarks/scaling.py
	.venv/bin/python benchmarks/explorer.py
	.venv/bin/python benchmarks/search_scaling.py
	.venv/bin/python benchmarks/peer_search.py
	.venv/bin/python benchmarks/rules.py

.venv/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "serialss needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) -c 'import platform, sys; sys.exit((sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14) and "on an Intel Mac, Numba needs Python 3.11 to 3.13: try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | .venv/bin/pip
	$(call install,.)
	@touch $@

.venv/.tools: pyproject.toml constraints.txt | .venv/bin/pip
	$(call install,$(EXTRAS))
	@touch $@ .venv/.product
