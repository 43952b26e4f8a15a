# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The cache of what is slow to fetch or to make. It is outside the tree, for all checkouts.

cache=${RESEQ_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/reseq}
PATH=$PATH:/usr/sbin:/sbin

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# digest WORD...: for a name in the cache
digest() {
	sha256sum <<<"$*" | cut -c -8
}

# cached NAME COMMAND...: run COMMAND in an empty folder, unless it once succeeded; print where
cached() {
	local dir=$cache/$1

	shift
	mkdir -p "${dir%/*}"
	(
		set -e
		flock 9
		[[ -e $dir/complete ]] && exit
		echo "Preparing $dir" >&2
		rm -rf "$dir"
		mkdir "$dir"
		cd "$dir"
		"$@" >&2
		touch complete
	) 9>"$dir.lock"
	[[ -e $dir/complete ]] && echo "$dir"
}
