PYTHON ?= python3
CORES ?= $(shell getconf _NPROCESSORS_ONLN)
BIN := .venv/bin
# A .venv that another version of Python made is made anew.
VERSION := $(shell $(PYTHON) -c 'import platform; print(platform.python_version())')
BASE := .venv/base-$(VERSION)
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES)
PACK := $(BIN)/python -m spacejam.study.references.rebuild
PAGES := src/spacejam/report
MODULES := "$(CURDIR)"/build/page/node_modules

.PHONY: study quick peers stress arrows suite pack-paper report docs setup check test validate lint lint-page benchmark

study: $(BASE)  ## the paper's study
	$(SNAKEMAKE)

quick: $(BASE)  ## a first look
	$(SNAKEMAKE) --config replicates=3 'sachs={options: {random_forest: {subsamples: 10}}}'

peers: setup  ## other projects' methods on outside data: make peers BENCHMARKS=FOLDER
	$(SNAKEMAKE) --configfile workflow/studies/peers.yaml $(if $(BENCHMARKS),--config "benchmarks=$(BENCHMARKS)")

stress: setup  ## break one assumption at a time, by degrees
	$(SNAKEMAKE) --configfile workflow/studies/stress.yaml

arrows: setup  ## who finds directions from experiments and lags
	$(SNAKEMAKE) --configfile workflow/studies/arrows.yaml

suite: setup  ## refit the standard suite's methods, and pack their scores into the package
	for track in undirected causal; do \
		$(SNAKEMAKE) --configfile workflow/studies/suite_$$track.yaml && \
		$(PACK) results/suite_$$track suite-2-$$track || exit; \
	done

pack-paper: study  ## pack the paper's scores into the package, for `init --join-paper`
	$(PACK) results paper

docs: setup  ## the manual, in site/
	$(BIN)/python docs/site/build.py

report: study
	$(SNAKEMAKE) --report report.html

setup: .venv/installed

# The study needs none of the extras, which take longer to install than all the rest.
# pip would compile bytecode on one core, for the libraries' tests too. Jobs write none, so ours is compiled here.
$(BASE): pyproject.toml constraints.txt
	$(PYTHON) -m venv $$(grep -qsx 'version = $(VERSION)' .venv/pyvenv.cfg || echo --clear) .venv
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable .
	-$(BIN)/python -m compileall -qq -j $(CORES) -x /tests/ .venv/lib
	-$(BIN)/python -m compileall -qq --invalidation-mode checked-hash src
	touch $@

# DoWhy caps SciPy and causalchange caps NumPy, both below our pins. What we use of them needs nothing that is capped.
.venv/installed: $(BASE)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,slurm]'
	$(BIN)/pip install --quiet --constraint constraints.txt --no-deps 'dowhy; python_version < "3.14"' causalchange
	touch $@

check: lint  ## the linters and the quick tests
	$(BIN)/pytest --numprocesses 2 --quiet -m 'not slow and not battery'

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadfile -m 'not battery'

validate: setup  ## the Monte Carlo batteries
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m battery

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python docs/site/lint.py
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

lint-page:  ## needs Node.js
	mkdir -p build/page && cp $(PAGES)/package.json build/page
	npm install --silent --no-package-lock --prefix build/page
	cd $(PAGES) && $(MODULES)/.bin/biome ci --error-on-warnings
	cmp $(MODULES)/cytoscape/dist/cytoscape.min.js $(PAGES)/vendor/cytoscape.min.js
	cmp $(MODULES)/d3/dist/d3.min.js $(PAGES)/vendor/d3.min.js
	cmp $(MODULES)/@observablehq/plot/dist/plot.umd.min.js $(PAGES)/vendor/plot.min.js

benchmark: setup
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[benchmark]'
	$(BIN)/python benchmarks/run.py
