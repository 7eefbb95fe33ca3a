PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PEER ?= f972fd0
BENCH ?= belts limits earlier solver tours special_cases drift real_orbits catalogue window
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# One worker for each core, but at most four: each has a solver process and a window of its own.
PYTEST := $(BIN)/python -m pytest -q --numprocesses=auto --maxprocesses=4

.PHONY: run test test-quick lint bench screenshots wheel-check windows-check bundle bundle-check system clean

run: $(VENV)/ready-app
	@sh packaging/system-libraries.sh window
	$(BIN)/cep2p-gui

test: $(VENV)/ready-test system
	$(PYTEST)

test-quick: $(VENV)/ready-test system
	$(PYTEST) @tests/quick.txt

lint: $(VENV)/ready-lint system
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: export PYTHONPATH = tests
bench: export PEER_FOLDER = $(VENV)/peer-$(PEER)
bench: $(VENV)/ready-test $(VENV)/peer-$(PEER) system
	@for each in $(BENCH); do $(BIN)/python tests/benchmarks/$$each.py || exit; done

screenshots: $(VENV)/ready-app system
	$(BIN)/python docs/screenshots.py

wheel-check: $(VENV)/ready-app
	@sh packaging/system-libraries.sh virtual-screen
	$(BIN)/python packaging/check_install.py wheel

windows-check: $(VENV)/ready-app
	@sh packaging/windows-check.sh

bundle: $(VENV)/ready-bundle
	@sh packaging/system-libraries.sh window
	$(BIN)/python packaging/build_bundle.py

bundle-check: bundle
	@sh packaging/system-libraries.sh virtual-screen
	$(BIN)/python packaging/check_install.py bundle

system:
	@sh packaging/system-libraries.sh offscreen

clean:
	rm -rf $(VENV) build dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cep2p needs Python 3.11 or later: make PYTHON=...")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh packaging/system-libraries.sh venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/ready-app: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing cep2p and its packages into $(VENV) (about 1.2 GB, once)"
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

$(VENV)/peer-%: | $(BIN)/pip
	$(INSTALL) --no-deps --target $@ "git+file://$(CURDIR)@$$(git rev-parse $*)"

$(VENV)/ready-%: $(VENV)/ready-app
	$(INSTALL) --constraint constraints.txt --editable '.[$*]'
	@touch $@
