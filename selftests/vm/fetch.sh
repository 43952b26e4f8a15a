#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Put a Debian kernel, or the kernel's source, in the cache and print where.
# Nothing is installed on the host.
#
#   fetch.sh 6.1|6.12|rt|debug   a folder with vmlinuz, build/ and lib/modules/
#   fetch.sh source              the 6.12 source, for checkpatch and kselftest
set -euo pipefail

here=$(dirname "$(realpath "$0")")
# shellcheck source=cache.sh
source "$here/cache.sh"

# ask_apt ARGUMENT...: apt-cache, which can take seconds, with its answers kept until the next update
ask_apt() {
	local lists answer

	eval "$(apt-config shell lists Dir::State::lists/d)"
	answer=$cache/answers/$(digest "$lists" "$@")
	if [[ ! $answer -nt $lists ]]; then
		mkdir -p "${answer%/*}"
		LC_ALL=C apt-cache "$@" >"$answer.$$" 2>/dev/null || true
		mv "$answer.$$" "$answer"
	fi
	cat "$answer"
}

# dependencies PACKAGE PATTERN
dependencies() {
	ask_apt depends "$1" |
		awk -v pattern="$2" '$1 == "Depends:" && $2 ~ pattern { print $2 }'
}

# unpack PACKAGE...: into the current folder
unpack() {
	local deb

	apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@" ||
		die "cannot download $*; if the package lists are old, run 'apt-get update'"
	for deb in *.deb; do
		dpkg-deb -x "$deb" .
		rm "$deb"
	done
}

unpack_kernel() {
	local release=$1 headers=linux-headers-$1

	# shellcheck disable=SC2046 # one word per package
	unpack "linux-image-$release" "$headers" \
		$(dependencies "$headers" '^linux-(headers|kbuild)-')
	[[ -d lib ]] || ln -s usr/lib lib
	sed -i "s| /usr/src/| $PWD/usr/src/|" "usr/src/$headers/Makefile"
	ln -s "usr/src/$headers" build
	ln -s "boot/vmlinuz-$release" vmlinuz
	depmod -b . "$release"
}

# debian_kernel VERSION METAPACKAGE...: the image's own name changes with each update
debian_kernel() {
	local version=$1 meta image

	shift
	for meta; do
		image=$(dependencies "$meta" "^linux-image-${version}[.]") || true
		[[ $image ]] || continue
		cached "${image#linux-image-}" unpack_kernel "${image#linux-image-}"
		return
	done
	die "apt knows no Linux $version; run 'make deps' on Debian 12"
}

unpack_source() {
	unpack linux-source-6.12
	tar -xf usr/src/linux-source-6.12.tar.xz --strip-components=1 \
		--exclude='*/drivers/gpu/drm/amd/include'
	rm -r usr/src
}

source_version() {
	ask_apt show --no-all-versions linux-source-6.12 | sed -n 's/^Version: //p' |
		tr '~' - | grep . || die "apt knows no linux-source-6.12; run 'make deps'"
}

build_debug_kernel() {
	local source

	source=$("$here/fetch.sh" source)
	unset MAKEFLAGS
	make -s -C "$source" O="$PWD/build" tinyconfig
	sed 's/=m$/=y/' "$here/../config" "$here/debug.config" >wanted.config
	(cd build && "$source/scripts/kconfig/merge_config.sh" -m .config ../wanted.config) >/dev/null
	make -s -C build olddefconfig
	if grep '^CONFIG' wanted.config | grep -vxFf build/.config; then
		die "the kernel's configuration dropped the options above"
	fi
	make -s -C build -j"$(nproc)" bzImage modules
	make -s -C build INSTALL_MOD_PATH="$PWD" modules_install
	ln -s build/arch/x86/boot/bzImage vmlinuz
}

case ${1:-} in
6.1) debian_kernel 6.1 linux-image-amd64 ;;
6.12) debian_kernel 6.12 linux-image-6.12-amd64 linux-image-amd64 ;;
rt) debian_kernel 6.12 linux-image-6.12-rt-amd64 linux-image-rt-amd64 ;;
source)
	version=$(source_version)
	cached "source-$version" unpack_source
	;;
debug)
	version=$(source_version)
	options=$(grep -h CONFIG_ "$here/../config" "$here/debug.config" | sort | sha256sum)
	cached "debug-$version-${options:0:8}" build_debug_kernel
	;;
*) die "usage: fetch.sh 6.1|6.12|rt|debug|source" ;;
esac
