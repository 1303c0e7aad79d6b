# The environment of make peers. scripts/peers/README.md says what runs in it.

peers_tools := .tools/peers
peers_pip := $(peers_tools)/bin/pip install --quiet --disable-pip-version-check
peers_pins := scripts/peers/requirements.txt
# It is named after the contents of the pins, so that a checkout alone does not repeat a long install.
PEERS_PYTHON := $(peers_tools)/python-$(firstword $(shell cksum <$(peers_pins)))

# The target is a script and is written last, so an install that was cut short starts again.
# PRIMME is built from source. If that fails, the other peers still run.
$(PEERS_PYTHON):
	@python3 -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo 'make peers needs python3, 3.11 or later, with venv: on Debian, apt install python3 python3-venv' >&2; exit 1; }
	rm -rf $(peers_tools)
	python3 -m venv $(peers_tools)
	grep -v '^primme==' $(peers_pins) >$(peers_tools)/wheels.txt
	$(peers_pip) -r $(peers_tools)/wheels.txt
	CFLAGS='-O3 -DNDEBUG' $(peers_pip) --no-cache-dir -c $(peers_pins) primme || \
		echo 'PRIMME will be skipped: install a C compiler, python3-dev and libopenblas-dev, then remove $(peers_tools)' >&2
	printf '%s\n' '#!/bin/sh' 'exec "$$(dirname "$$0")/bin/python" "$$@"' >$@.part
	chmod +x $@.part
	mv $@.part $@

.PHONY: test-peers

# check.mk, which defines python_tools, is read after this file.
.SECONDEXPANSION:
test-peers: $$(python_tools)/installed ## Test the peers' NumPy product, circuits and observables
	$(python_tools)/bin/python -m unittest discover -s scripts/peers
