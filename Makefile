PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install demo pictures test lint test-ui test-jobs test-cluster test-slurm test-server test-oldest bench bench-revenue bench-pymc pins

install: $(VENV)/.dev

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "adsel needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet $$(grep '^uv==' constraints.txt)

# One stamp for each extra in pyproject.toml. uv is quick; pip also knows the mirror in pip.conf.
$(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[$*]' \
		|| $(BIN)/python -m pip install --quiet -c constraints.txt -e '.[$*]'
	@touch $@

demo: install
	$(BIN)/adsel sweep --data sweeps/synthetic_report.csv --placement none
	$(BIN)/adsel next sweeps/synthetic_report.csv --placement none
	$(BIN)/adsel next sweeps/synthetic_budget.csv

pictures: install $(VENV)/.ui-test
	$(BIN)/python docs/pictures/take.py

# Most of the time goes on starting processes, so two workers share the tests.
WORKERS ?= 2

test: install
	$(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-ui: install $(VENV)/.ui-test
	$(BIN)/pytest -m ui

test-jobs: install
	$(BIN)/pytest -m jobs

# A second environment, with each dependency at the lowest version that pyproject.toml allows.
OLDEST := $(VENV)/oldest
TESTS ?= tests

$(OLDEST)/.installed: pyproject.toml | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(OLDEST)
	sed -En 's/^    "([a-z0-9-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' pyproject.toml >$(OLDEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(OLDEST) --compile-bytecode -c $(OLDEST)/pins.txt -e '.[dev]'
	@touch $@

test-oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/pytest -m 'not ui and not cluster and not slurm and not server' $(TESTS)

# The test hosts have no way out, so their wheels are fetched first. Needs root, for namespaces.
test-cluster: install
	@test -x /usr/sbin/sshd && which ssh rsync ip pgrep curl unshare nsenter setpriv >/dev/null \
		|| { apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install --yes \
			--no-install-recommends openssh-server rsync iproute2 procps curl util-linux; }
	cat pyproject.toml constraints.txt | cmp -s - $(VENV)/wheelhouse/pins || { \
		$(BIN)/python -m pip wheel --quiet -w $(VENV)/wheelhouse -c constraints.txt . uv hatchling \
		&& rm $(VENV)/wheelhouse/adsel-*.whl \
		&& cat pyproject.toml constraints.txt >$(VENV)/wheelhouse/pins; }
	$(BIN)/pytest -m cluster

# Needs root, for namespaces. SLURM runs only inside them, on a configuration that the test writes.
test-slurm: export PATH := $(PATH):/usr/sbin
test-slurm: install
	@which slurmctld slurmd sbatch munged ip unshare nsenter setpriv >/dev/null \
		|| { apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install --yes \
			--no-install-recommends slurmctld slurmd slurm-client munge iproute2 util-linux; }
	$(BIN)/pytest -m slurm

# Without a HAProxy, Debian's and the libraries that it lacks are only unpacked, so that no service starts.
HAPROXY := $(abspath $(VENV))/haproxy

test-server: export PATH := $(PATH):/usr/sbin:$(HAPROXY)/usr/sbin
test-server: install
	@command -v haproxy >/dev/null || { \
		{ [ $$(id -u) != 0 ] || apt-get update -qq; } && mkdir -p $(HAPROXY) && cd $(HAPROXY) \
		&& apt-get download -qq haproxy \
			$$(apt-get install --simulate --no-install-recommends haproxy | awk '/^Inst lib/ { print $$2 }') \
		&& for deb in lib*.deb haproxy*.deb; do [ ! -f $$deb ] || dpkg --extract $$deb . || exit; done; }
	LD_LIBRARY_PATH=$$(echo $(HAPROXY)/usr/lib/*-linux-*)$${LD_LIBRARY_PATH:+:$$LD_LIBRARY_PATH} \
		$(BIN)/pytest -m server --capture no tests/server

SPEED := planner value_lost cores tune long_sweeps start_up first_answer scale driver_costs reading \
	policies large_reports
BENCH ?= $(SPEED)

bench: install $(VENV)/.bench
	for name in $(BENCH); do $(BIN)/python -m benchmarks.$$(basename $$(dirname benchmarks/*/$$name.py)).$$name || exit; done

bench-revenue:
	$(MAKE) bench BENCH='one_ad drift_parts claims splits calibration placements budgets worlds advice headline'

# PyMC has an environment of its own, so that its pins are not adsel's.
bench-pymc: | $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(VENV)/pymc
	$(BIN)/uv pip install --quiet --python $(VENV)/pymc -e . 'pymc-marketing==0.19.*'
	$(VENV)/pymc/bin/python -m benchmarks.revenue.budgets pymc

pins: | $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras \
		--no-header --no-annotate pyproject.toml -o constraints.txt
