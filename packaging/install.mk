# SPDX-License-Identifier: GPL-2.0
# The top Makefile's rules for installing and packaging. See Documentation/install.rst.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions
UNITDIR ?= $(PREFIX)/lib/systemd/system
TCDIR ?= $(shell packaging/tc-plugin-dir.sh)
MODULE := auto

MAN_PAGES := $(wildcard Documentation/man/*.8)
MODULE_TOOL = DESTDIR="$(DESTDIR)" KDIR="$(KDIR)" VERSION=$(VERSION) MAKE="$(MAKE)" \
	packaging/module.sh
# In a recipe: whether systemd runs the system that the files go to, and we may tell it.
SYSTEMD_IS_LIVE = test -z "$(DESTDIR)" && test -w /run/systemd/system

.PHONY: install uninstall may-install deb test-install

may-install:
	@test -n "$(TCDIR)"
	@if test -z "$(DESTDIR)" && dpkg-query -W -f '$${db:Status-Status}\n' reseq reseq-dkms \
		2>/dev/null | grep -qx installed; then \
		echo "The Debian packages own these files: 'apt purge reseq reseq-dkms' first" >&2; \
		exit 1; \
	fi

# The module goes first, since it is the part that can fail.
install: may-install tools ## Install the module and the tools (DESTDIR, PREFIX)
	@$(MODULE_TOOL) install $(MODULE)
	install -D -t "$(DESTDIR)$(BINDIR)" build/reseq
	install -D -m 644 -t "$(DESTDIR)$(TCDIR)" build/tc/q_reseq.so
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)/linux" sch_reseq/uapi/linux/pkt_reseq.h
	install -D -m 644 -t "$(DESTDIR)$(MANDIR)/man8" $(MAN_PAGES)
	install -D -m 644 packaging/completion.bash "$(DESTDIR)$(COMPLETIONDIR)/reseq"
	sed 's|@BINDIR@|$(BINDIR)|' packaging/reseq@.service.in | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(UNITDIR)/reseq@.service"
	@if $(SYSTEMD_IS_LIVE); then systemctl daemon-reload; fi

uninstall: may-install ## Remove what install put there, given the same variables
	@if $(SYSTEMD_IS_LIVE); then systemctl stop 'reseq@*.service'; fi
	@$(MODULE_TOOL) uninstall $(MODULE)
	rm -f "$(DESTDIR)$(BINDIR)/reseq" "$(DESTDIR)$(TCDIR)/q_reseq.so" \
		"$(DESTDIR)$(INCLUDEDIR)/linux/pkt_reseq.h" \
		$(foreach page,$(notdir $(MAN_PAGES)),"$(DESTDIR)$(MANDIR)/man8/$(page)") \
		"$(DESTDIR)$(COMPLETIONDIR)/reseq" "$(DESTDIR)$(UNITDIR)/reseq@.service"
	rm -f "$(DESTDIR)"/etc/systemd/system/*.wants/reseq@*.service
	@if $(SYSTEMD_IS_LIVE); then systemctl daemon-reload; fi

# In a copy, because dpkg-buildpackage cleans the tree and writes to its parent.
deb: ## The Debian packages reseq and reseq-dkms, in build/
	@scripts/deps.sh build deb
	@rm -rf build/deb-source build/reseq*.deb build/reseq_*.buildinfo build/reseq_*.changes
	@mkdir -p build/deb-source
	@cp -r $(filter-out build,$(wildcard *)) build/deb-source
	cd build/deb-source && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	@rm -rf build/deb-source
	@ls build/reseq*.deb

test-install: ## Install both ways in a private Debian system, and boot that (as root)
	@scripts/deps.sh guest test-install
	@selftests/install/run.sh || test $$? = 4 # skipped
