#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# module.sh KERNEL [MAKE-OPTION...]: build the modules for one of fetch.sh's kernels, apart
# from the builds for the others, and print the path of sch_reseq.ko. The rest lie beside it.
# A warning is an error.
set -euo pipefail

top=$(realpath "$(dirname "$0")/../..")
kernel=$("$top/selftests/vm/fetch.sh" "$1")
out=$top/build/module/${kernel##*/}${2:+-checked}

mkdir -p "$out"
exec 9>"$out.lock"
flock 9
find "$out" -xtype l -delete
cp -rsn "$top/Kbuild" "$top/sch_reseq" "$top/reseq_link" "$out"
# Objects from a build in place would be overwritten through their links.
find "$out" -type l ! -name '*.[ch]' ! -name Kbuild ! -name '*.mk' -delete
MAKEFLAGS='' make -s -j"$(nproc)" -C "$kernel/build" M="$out" CONFIG_DEBUG_INFO_BTF_MODULES= \
	KCFLAGS=-Werror "${@:2}" modules >&2
echo "$out/sch_reseq.ko"
