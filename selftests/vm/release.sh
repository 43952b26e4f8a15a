#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# release.sh [KERNEL...]: build release 0.1 from git's history, with its module for each of
# these kernels of fetch.sh, and link to it from build/release, where lib/release.sh looks.
# The build is kept in the cache. Without the history this does nothing, and those tests skip.
set -euo pipefail

COMMIT=5945f32
top=$(realpath "$(dirname "$0")/../..")
cache=${RESEQ_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/reseq}/release-$COMMIT
links=$top/build/release
unset MAKEFLAGS

# unpack DIR [PATH...]
unpack() {
	rm -rf "$1"
	mkdir "$1"
	git -C "$top" archive $COMMIT "${@:2}" | tar -x -C "$1"
}

git -C "$top" cat-file -e "$COMMIT^{commit}" 2>/dev/null || exit 0
mkdir -p "$cache" "$links"
exec 9>"$cache.lock"
flock 9

if [[ ! -e $cache/tools/complete ]]; then
	echo "Preparing $cache" >&2
	unpack "$cache/tools"
	make -s -j"$(nproc)" -C "$cache/tools" tools >&2
	touch "$cache/tools/complete"
fi
ln -sfn -t "$links" "$cache/tools/build/reseq" "$cache/tools/build/tc"

for name; do
	kernel=$("$top/selftests/vm/fetch.sh" "$name")
	out=$cache/${kernel##*/}
	if [[ ! -e $out/complete ]]; then
		unpack "$out" Kbuild sch_reseq
		make -s -j"$(nproc)" -C "$kernel/build" M="$out" CONFIG_DEBUG_INFO_BTF_MODULES= \
			modules >&2
		touch "$out/complete"
	fi
	ln -sfn "$out/sch_reseq.ko" "$links/$name.ko"
done
