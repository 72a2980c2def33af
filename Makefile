# Each target does its own set-up, in .venv. It takes Python 3.11 or newer and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
CHECKED := build/checked-tree
CHECKED_PYTHON := OFFCONN_CHECKED=1 "$(CURDIR)/$(BIN)/python"
ENGINE_SOURCES := $(shell find offconn_engine -name '*.py' -o -name '*.pxd')

.PHONY: help install demo test test-checked test-installed test-lab lint clean

help: ## List these targets.
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-15s %s\n", $$1, $$2 }' Makefile

install: .venv/engine-built ## Install offconn in .venv, or rebuild an engine that has changed.

demo: install ## Stream simulated failures through Kafka into Neo4j. ARGS=--keep leaves them up.
	@$(BIN)/offconn demo $(ARGS)

test: install ## Run the tests, real servers included. ARGS goes to pytest.
	$(BIN)/python -m pytest $(ARGS)

# A kernel can only print an IndexError, not raise it, so that printing must fail the test.
test-checked: install ## Run the engine's tests on a build that checks every array access.
	rm -rf $(CHECKED) && mkdir -p $(CHECKED)
	cp -R offconn_engine benchmarks setup.py pyproject.toml README.md LICENSE $(CHECKED)
	mkdir $(CHECKED)/tests && cp -R tests/__init__.py tests/offconn_engine $(CHECKED)/tests
	find $(CHECKED) -name '*.so' -delete
	cd $(CHECKED) && $(CHECKED_PYTHON) setup.py build_ext --inplace >build.log 2>&1 || { cat build.log; false; }
	cd $(CHECKED) && $(CHECKED_PYTHON) -m pytest -W error::pytest.PytestUnraisableExceptionWarning $(ARGS)

test-installed: install ## Install from a wheel, the sdist and git; run the commands. ARGS picks some.
	PYTHON=$(BIN)/python bash .ci/check-installed $(ARGS)

test-lab: install ## As root: break real FRR routers at random. Needs frr, lldpd and rsyslog-kafka.
	$(BIN)/python -m pytest tests/lab/on_real_routers.py $(ARGS)

lint: install ## Check style and types.
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean: ## Remove .venv and all that was built.
	rm -rf .venv build dist offconn.egg-info
	find offconn_engine -name '*.so' -delete

.venv/installed: pyproject.toml setup.py
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Needs Python 3.11+: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	@echo "Installing offconn and compiling its engine; this takes a minute or two."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/engine-built

.venv/engine-built: $(ENGINE_SOURCES) | .venv/installed
	@[ -f $@ ] && [ -z "$$(find $^ -newer $@)" ] || $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@
