#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tools compile with musl. Debian has none of the libraries that reseq would link with there.
# shellcheck source=../lib/ports.sh
source "$(dirname "$(realpath "$0")")/../lib/ports.sh"
need musl-gcc

check "every file of reseq and the plugin compiles" "$VM/cross.sh" musl objects
check "the router's plugin links" "$VM/cross.sh" musl build/router/q_reseq.so
tap_done
