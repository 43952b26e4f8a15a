#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make router" for arm64, with a bare cross compiler, and the manual's commands on the result.
# shellcheck source=../lib/ports.sh
source "$(dirname "$(realpath "$0")")/../lib/ports.sh"

fetch root-arm64 || tap_done
root=$fetched
fetch arm64 || tap_done
cross=${triplet[arm64]}-

# The guest sees nothing of the host's but this tree.
tree=$TOP/build/ports/arm64/build/router-source
mkdir -p "$tree"
(cd "$TOP" && git ls-files -z -co --exclude-standard | tar -c --null -T - --ignore-failed-read) \
	2>/dev/null | tar -x -C "$tree"
must "make router" make -s -j"$(nproc)" -C "$tree" router PKG_CONFIG=false ARCH=arm64 \
	CROSS_COMPILE="$cross" KDIR="$fetched/build" CONFIG_DEBUG_INFO_BTF_MODULES=
cd "$tree/build/router" || exit
note "$(stat -c '%n: %s bytes' sch_reseq.ko q_reseq.so)"

equal "the plugin needs no library but libc" \
	"$("${cross}objdump" -p q_reseq.so | awk '$1 == "NEEDED" && $2 !~ /^ld-/ { print $2 }')" libc.so.6
equal "and no function but libc's and tc's" "$(comm -23 \
	<("${cross}nm" -Du q_reseq.so | awk '$1 == "U" && !/@GLIBC/ { print $2 }' | sort) \
	<("${cross}nm" -Dj --defined-only "$root/sbin/tc" | sort))" ''

cd "$TOP" || exit
RESEQ_ROUTER=$TOP/build/router-source/build/router \
	subtest arm64 "$VM/run.sh" --bare arm64 selftests/ports/guest/router.sh
tap_done
