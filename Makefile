PREFIX ?= /usr/local
TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
# Where `install` finds the programs. It builds nothing, because root may have no cargo.
BUILT ?= $(TARGET)/release
VENV := $(TARGET)/venv
ROOT := $(DESTDIR)$(PREFIX)
UNITS := $(notdir $(wildcard systemd/*.service systemd/*.path))

.PHONY: build run install test lint vm bench fuzz tools

build:
	cargo build --release

run: build
	$(BUILT)/vtctl local

install:
	@test -x $(BUILT)/vtringd || { echo 'Nothing is built yet: run make first.' >&2; exit 1; }
	install -D -t $(ROOT)/bin $(BUILT)/vtringd $(BUILT)/vtctl
	install -D -m 644 -t $(ROOT)/lib $(BUILT)/libvtring_shim.so
	install -D -m 644 -t $(ROOT)/lib/udev/rules.d etc/60-vtring.rules
	install -D -m 644 -t $(ROOT)/share/vtring systemd/hardware-ports.conf etc/vtring.toml
	install -D -m 644 -t $(ROOT)/share/doc/vtring LICENSE console/raster/FONT-NOTICES
	install -D -m 644 -t $(ROOT)/lib/systemd/system $(UNITS:%=systemd/%)
	sed -i 's|/usr/bin/vt|$(PREFIX)/bin/vt|g' $(UNITS:%=$(ROOT)/lib/systemd/system/%)
	test -e $(DESTDIR)/etc/vtring.toml || install -D -m 644 -t $(DESTDIR)/etc etc/vtring.toml

# ARGS go to pytest, as in: make test ARGS='-k login'
test: tools
	cargo test
	$(VENV)/bin/pytest tests $(ARGS)

lint: tools
	cargo fmt --check
	cargo clippy --all-targets -- -D warnings
	$(VENV)/bin/ruff check tests
	$(VENV)/bin/ruff format --check tests
	cd tests && $(VENV)/bin/mypy
	shellcheck .ci/run $$(git ls-files '*.sh')

vm: tools
	cd tests && $(VENV)/bin/python -m rig.vm $(ARGS)

bench: tools
	cd tests && $(VENV)/bin/python -m bench $(PARTS)

fuzz:
	tests/fuzz/run $(TARGETS)

tools:
	@tests/need-packages.sh $$(sed 's/#.*//' tests/host-packages.txt)
	@$(MAKE) --silent $(VENV)/installed

$(VENV)/installed: tests/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@
