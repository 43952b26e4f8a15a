# SPDX-License-Identifier: GPL-2.0
# The targets of a kselftest collection, for a host that loads modules:
#
#   make -C selftests run_tests
#   make -C selftests install && build/kselftest/run_kselftest.sh
#
# The installed tests are links into this tree. KSELFTEST is tools/testing/selftests
# of a kernel's source, for its runner; by default Debian's is fetched.

TOP := $(abspath ..)
INSTALL_PATH ?= $(TOP)/build/kselftest
KSELFTEST ?= $(shell vm/fetch.sh source)/tools/testing/selftests

TEST_GEN_PROGS := $(patsubst %.c,$(TOP)/build/selftests/%,$(wildcard unit/*_test.c))
TEST_PROGS := $(abspath $(wildcard cli/*.sh kernel/*.sh smp/*.sh))

.PHONY: all run_tests install

all:
	$(MAKE) -C $(TOP) selftests

run_tests: all
	./run.sh host
	./run.sh native

install: all
	mkdir -p $(INSTALL_PATH)
	cp -r $(addprefix $(KSELFTEST)/,run_kselftest.sh kselftest) $(INSTALL_PATH)
	for test in $(TEST_GEN_PROGS) $(TEST_PROGS); do \
		collection=reseq/$$(basename $$(dirname $$test)); \
		install -D -m 644 -t $(INSTALL_PATH)/$$collection settings config; \
		ln -sf $$test $(INSTALL_PATH)/$$collection; \
		echo $$collection:$${test##*/}; \
	done >$(INSTALL_PATH)/kselftest-list.txt
