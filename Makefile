# SPDX-License-Identifier: GPL-2.0

VERSION := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' dkms.conf)
KDIR ?= /lib/modules/$(shell uname -r)/build
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

LIBRARIES := libnl-3.0 libpcap jansson expat gmp zlib
# Their headers count as the system's, so that our warnings stay ours.
LIBRARY_CFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null))
LIBRARY_LIBS = $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -lm

OWN_FLAGS := -std=gnu11 -Wall -Wextra -Wno-unused-parameter -D_GNU_SOURCE \
	-D_FILE_OFFSET_BITS=64 -DRESEQ_VERSION='"$(VERSION)"' \
	-iquote userspace -iquote userspace/common -iquote sch_reseq \
	-Isch_reseq/uapi -Ireseq_link/uapi
SOURCE_FLAGS := $(OWN_FLAGS) $(LIBRARY_CFLAGS)
COMPILE = $(CC) $(SOURCE_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP

# All but main(): the command, the plugin and the tests each link what they need of it.
LIB_SOURCES := $(wildcard sch_reseq/core/*.c userspace/*/*.c)
PLUGIN_SOURCES := $(wildcard tc-plugin/*.c)
# What the plugin uses of the libraries. None of this needs more than libc.
PLUGIN_NEEDS := $(wildcard sch_reseq/core/*.c) $(addprefix userspace/, \
	common/error.c common/memory.c text/units.c selector/selector.c selector/text.c \
	selector/rule.c selector/attributes.c) \
	$(filter-out %/flags.c %/json.c,$(wildcard userspace/options/*.c))

.PHONY: all tools module router headers-found deps lint html lint-flags format clean help
.DELETE_ON_ERROR:

all: tools module ## The tools, and the module for the kernel in KDIR

tools: build/reseq build/tc/q_reseq.so build/tc/f_reseq.so ## build/reseq, and the plugin in build/tc

headers-found:
	@test -d "$(KDIR)" || { echo "No kernel headers in $(KDIR): install them," \
		"set KDIR, or run 'make tools' to leave the module out" >&2; exit 1; }

module: headers-found ## sch_reseq.ko and reseq_link.ko
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" modules

router: headers-found build/router/q_reseq.so ## Only the qdisc and the plugin, in build/router
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" WITHOUT_LINK=y modules
	$(CROSS_COMPILE)objcopy --strip-debug -R .BTF sch_reseq.ko build/router/sch_reseq.ko

# In one step and every time, so that no object of another compiler's gets in.
.PHONY: build/router/q_reseq.so
ifeq ($(origin CC),default)
build/router/q_reseq.so: CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif
build/router/q_reseq.so:
	@mkdir -p $(@D)
	$(CC) $(OWN_FLAGS) $(CPPFLAGS) $(CFLAGS) -Os -g0 -fPIC -fvisibility=hidden \
		-ffunction-sections -fdata-sections $(LDFLAGS) -Wl,--gc-sections -s -shared \
		$(PLUGIN_SOURCES) $(PLUGIN_NEEDS) -o $@
	ln -sf $(@F) $(@D)/f_reseq.so

build/obj/%.o: %.c | build/libraries-found
	@mkdir -p $(@D)
	$(COMPILE) -fPIC -fvisibility=hidden -c $< -o $@

# As in the kernel. Moving pairs of counters through vector registers only slows the engine.
build/obj/sch_reseq/%.o: SOURCE_FLAGS += -fno-tree-slp-vectorize
build/obj/userspace/main.o: dkms.conf

build/libraries-found:
	@$(PKG_CONFIG) --print-errors --exists $(LIBRARIES) || \
		{ echo "Libraries are missing: run 'make deps'" >&2; exit 1; }
	@mkdir -p $(@D) && touch $@

build/libreseq.a: $(LIB_SOURCES:%.c=build/obj/%.o)
	@rm -f $@
	$(AR) qcs $@ $^

build/reseq: build/obj/userspace/main.o build/libreseq.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARY_LIBS) -o $@

build/tc/q_reseq.so: $(PLUGIN_SOURCES:%.c=build/obj/%.o) build/libreseq.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared $^ -o $@

# tc looks for a filter in a file of its own.
build/tc/f_reseq.so: build/tc/q_reseq.so
	ln -sf $(<F) $@

deps: ## Install the packages that building and testing need
	@scripts/deps.sh

lint: ## Run the linters and the type checks
	@scripts/deps.sh build guest lint
	@scripts/lint.sh

html: ## The manual as web pages, in build/html
	@scripts/deps.sh html
	@$(MAKE) --no-print-directory build/html

# Always from scratch, since Sphinx repeats no warning about a page that has not changed.
.PHONY: build/html
build/html:
	sphinx-build -q -E -W --keep-going -d build/doctrees Documentation $@

lint-flags:
	@echo $(SOURCE_FLAGS) -iquote selftests -iquote reseq_link

format: ## Lay the C files out as lint wants them
	git ls-files -co --exclude-standard '*.[ch]' | xargs clang-format -i

clean: ## Remove what was built
	rm -rf build Module.symvers modules.order *.ko *.mod *.mod.c *.o .*.cmd .*.o
	find $(wildcard sch_reseq reseq_link) \( -name '*.o' -o -name '.*.cmd' -o -name '.*.d' \) -delete

help: ## This list
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-17s %s\n", $$1, $$2 }' \
		$(filter-out %.d,$(MAKEFILE_LIST))

include selftests/build.mk
-include packaging/install.mk
-include $(shell find build/obj build/sanitized build/fuzzed build/selftests -name '*.d' 2>/dev/null)
