# For Debian and Ubuntu. The README has the steps for other systems.
PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
PACKAGES := python3 python3-venv libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 unar
# What students' code needs: its confinement, and the interpreters.
CODE_PACKAGES := bubblewrap libseccomp2 util-linux octave r-base-core
# The tests read files that LibreOffice has saved, and use the pages in a browser.
TEST_PACKAGES := libreoffice-writer libreoffice-calc chromium chromium-driver

.PHONY: demo test lint fairness bench system code-tools test-tools

demo: .venv/installed
	$(BIN)/optigrade grade examples/class -o build/demo

test: .venv/installed-dev | test-tools
	$(BIN)/pytest -n auto --dist worksteal -q $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fairness: .venv/installed-dev | code-tools
	$(BIN)/python -m benchmarks.fairness $(ARGS)

bench: .venv/installed-dev build/peers/otter/installed build/peers/nbgrader/installed | code-tools
	$(BIN)/python -m benchmarks.speed $(ARGS)

PEER_otter := otter-grader ipykernel
PEER_nbgrader := nbgrader

build/peers/%/installed: | system
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet $(PEER_$*)
	touch $@

define install
if command -v apt-get >/dev/null && \
	    [ "$$(dpkg-query -W -f '$${Status}\n' $(1) 2>/dev/null | grep -c 'ok installed')" != $(words $(1)) ]; then \
	  $(SUDO) apt-get update && \
	  $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $(1); \
	fi
endef

system:
	@$(call install,$(PACKAGES))

code-tools: | system
	@$(call install,$(CODE_PACKAGES))

test-tools: | code-tools
	@$(call install,$(TEST_PACKAGES))

.venv/installed: pyproject.toml | system
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
