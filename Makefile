# make run [SCENARIO=approach] [ARGS="--mode inproc"]    run a scenario
# make test [ARGS="-k radio"]                            run the tests
# make test-long                                         run those that take minutes each
# make lint                                              check style, types and imports
# make fetch-runs                                        copy the container stack's run folders into runs/
# The first four set up what they need in .venv. PYTHON=... chooses the interpreter.

PYTHON ?= python3
SCENARIO = convoy
ARGS =
COMPOSE ?= $(shell docker compose version >/dev/null 2>&1 && echo docker compose || echo docker-compose)
VENV = .venv
BIN = $(VENV)/bin
PINS = pyproject.toml constraints.txt
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: bytecode fetch-runs run test test-long lint
.NOTPARALLEL:

run: $(VENV)/installed bytecode
	@$(BIN)/python -m railcab run "$(SCENARIO)" $(ARGS)

test: $(VENV)/installed-test $(VENV)/installed-oracle bytecode
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

test-long: $(VENV)/installed-lint bytecode
	$(BIN)/python -m pytest -m long $(ARGS)

# Else, where Python is told to write none, each node's process would compile the source anew.
bytecode: $(VENV)/installed
	@$(BIN)/python -m compileall -q railcab railcab_core railcab_node track_node train_node control_room

lint: $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

fetch-runs:
	$(COMPOSE) run --rm --no-deps -T --entrypoint tar world -c runs | tar -xv

# Each stamp is written last, so a set-up that was cut short is done again.
$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "RailCab needs Python 3.11 or newer, but $(PYTHON) is $$($(PYTHON) --version 2>/dev/null || echo missing)." >&2; \
		echo "Name a newer one, as in: make run PYTHON=python3.12" >&2; exit 1; }
	@$(PYTHON) -m venv $(VENV) || { \
		echo "$(PYTHON) could not make an environment. On Debian and Ubuntu, install python3-venv." >&2; exit 1; }
	@touch $@

$(VENV)/installed: $(PINS) $(VENV)/created
	@echo "Installing RailCab into $(VENV) ..."
	@$(INSTALL) .
	@touch $@

$(VENV)/installed-test: $(PINS) $(VENV)/created
	@echo "Installing RailCab and its test tools into $(VENV) ..."
	@$(INSTALL) ".[test]"
	@touch $@ $(VENV)/installed

# SUMO has no wheel for some platforms, and its tests are then skipped. With no stamp, the next run tries again.
$(VENV)/installed-oracle: $(VENV)/installed-test
	@echo "Installing SUMO, which the controllers are compared with ..."
	@if $(INSTALL) ".[oracle]" --only-binary libsumo; then touch $@; \
		else echo "libsumo could not be installed, so the comparison with SUMO will be skipped." >&2; fi

$(VENV)/installed-lint: $(PINS) $(VENV)/created
	@echo "Installing RailCab and its test and lint tools into $(VENV) ..."
	@$(INSTALL) ".[test,lint]"
	@touch $@ $(VENV)/installed-test $(VENV)/installed
