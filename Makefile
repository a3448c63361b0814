# A thin front for CMake. Each target first installs the packages that it needs.

# Debian's python3-* packages belong to this interpreter, which may not be the first on PATH.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
export PYTHON

PEERS := tests/e2e/peers/node_modules/.package-lock.json
INTEROP := tests/interop/peers/node_modules/.package-lock.json
SCHEMAS := tests/shipping/schemas/node_modules/.package-lock.json
ESLINT := scripts/eslint/node_modules/.package-lock.json

.PHONY: all run test test-thorough soak interop fuzz lint format bench package test-shipping deps clean help
# Packages come before the modules that need npm. The builds themselves use every core.
.NOTPARALLEL:
.SILENT:

all: packages-build ## build build/release/wspress
	scripts/build.sh release wspress

run: all ## run the demo; or the proxy, with UPSTREAM=ws://HOST:PORT [LISTEN=HOST:PORT] [ARGS=...]
	exec build/release/wspress $(if $(UPSTREAM),,demo) $(if $(LISTEN),--listen "$$LISTEN") \
		$(ARGS) $(if $(UPSTREAM),"$$UPSTREAM")

test: packages-build+test $(PEERS) ## run every test; ARGS=--help shows how to run fewer
	exec $(PYTHON) tests/run.py $(ARGS)

interop: packages-build+interop $(INTEROP) ## test with real clients, servers and nginx; ARGS="-k beast" for one
	scripts/build.sh release wspress
	exec $(PYTHON) -m pytest tests/interop -q --numprocesses=auto $(ARGS)

fuzz: packages-build+fuzz ## fuzz each parser for 10 minutes; ARGS="--seconds 60 pipe" for less
	scripts/build.sh fuzz fuzzers
	exec $(PYTHON) tests/fuzz/run.py $(ARGS)

test-thorough: packages-build+test ## fail every allocation, and other tests too slow for CI
	scripts/build.sh asan wspress scarcity
	WSPRESS=build/asan/wspress WSPRESS_SANITIZED=1 \
		exec $(PYTHON) -m pytest tests/e2e -m thorough --numprocesses=auto $(ARGS)

soak: packages-build+soak ## 5,000 connections for 10 minutes; ARGS="--seconds 60" for less
	scripts/build.sh release wspress
	PYTHONPATH=tests/e2e exec $(PYTHON) tests/soak/run.py $(ARGS)

lint: packages-build+lint $(ESLINT) ## check the layout of the code, and run the static analysers
	scripts/lint.sh $(ARGS)

format: packages-format ## lay out the C code
	scripts/lint.sh reformat

bench: packages-build+bench $(PEERS) ## measure wspress beside other proxies and encoders
	scripts/build.sh release wspress bench_tools
	exec $(PYTHON) tests/bench/run.py $(ARGS)

package: packages-build+package ## build build/wspress_VERSION_ARCH.deb
	packaging/build-deb.sh

test-shipping: packages-build+package+shipping $(SCHEMAS) ## test the package, image, unit and manifests
	scripts/build.sh release wspress
	exec $(PYTHON) -m pytest tests/shipping $(ARGS)

deps: packages-build+test+lint $(PEERS) $(ESLINT) ## install all that build, test and lint need

clean: ## remove what was built
	rm -rf build

help: ## show this list
	awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-13s %s\n", $$1, $$2 }' Makefile

# packages-a+b installs the groups a and b of scripts/packages.txt.
packages-%:
	scripts/install-packages.sh $(subst +, ,$*)

%/node_modules/.package-lock.json: %/package-lock.json
	echo "Installing the Node modules of $*" >&2
	cd $* && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null
	touch $@
