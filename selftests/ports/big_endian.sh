#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The unit tests on s390x, under qemu-user, which cannot run the sanitizers.
# shellcheck source=../lib/ports.sh
source "$(dirname "$(realpath "$0")")/../lib/ports.sh"
need qemu-s390x

fetch root-s390x || tap_done
must "the unit tests and the tools build" "$VM/cross.sh" s390x unit-tests tools
cd "$TOP" || exit
for source in selftests/unit/*_test.c; do
	subtest "${source##*/}" qemu-s390x -L "$fetched" "build/ports/s390x/build/${source%.c}"
done
tap_done
