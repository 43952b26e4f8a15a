#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# cross.sh ARCH|musl TARGET...: make those targets for another architecture or C library, in a
# tree of links under build/ports, and print that tree's build folder.
set -euo pipefail

top=$(realpath "$(dirname "$0")/../..")
# shellcheck source=arch.sh
source "$top/selftests/vm/arch.sh"
tree=$top/build/ports/$1

mkdir -p "$tree"
exec 9>"$tree.lock"
flock 9
for entry in "$top"/*; do
	[[ $entry == "$top/build" ]] || ln -sfn -t "$tree" "$entry"
done

if [[ $1 == musl ]]; then
	# Debian has the kernel's headers and the libraries' only among glibc's.
	mkdir -p "$tree/include"
	ln -sfn -t "$tree/include" /usr/include/{linux,asm-generic,x86_64-linux-gnu/{asm,gmp.h},pcap} \
		/usr/include/{pcap,jansson,jansson_config,expat,expat_external,zlib,zconf}.h
	variables=(CC=musl-gcc "CPPFLAGS=-idirafter $tree/include")
else
	root=$("$top/selftests/vm/fetch.sh" "root-$1")
	export PKG_CONFIG_SYSROOT_DIR=$root
	export PKG_CONFIG_LIBDIR=$root/usr/lib/${triplet[$1]}/pkgconfig:$root/usr/share/pkgconfig
	variables=("CC=${triplet[$1]}-gcc --sysroot=$root" "AR=${triplet[$1]}-ar")
fi
# These are the warnings that depend on the machine. Lint sees to the others.
errors=$(echo -Werror={format,implicit-function-declaration,overflow} \
	-Werror={int-to-pointer-cast,pointer-to-int-cast,incompatible-pointer-types})
MAKEFLAGS='' make -s -j"$(nproc)" -C "$tree" "${variables[@]}" SANITIZE= \
	CFLAGS="-O1 $errors -Wno-maybe-uninitialized" "${@:2}" >&2
echo "$tree/build"
