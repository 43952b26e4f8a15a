#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# module.sh install|uninstall auto|dkms|plain|none
#
# The modules' part of install.mk, which sets DESTDIR, KDIR, MAKE and VERSION.
# With a DESTDIR it only copies and deletes files.
set -euo pipefail
shopt -s nullglob
PATH=$PATH:/usr/sbin:/sbin

MODULES=(sch_reseq.ko reseq_link.ko)
action=$1 method=$2
sources=$DESTDIR/usr/src/reseq-${VERSION:?}

die() {
	echo "$*" >&2
	exit 1
}

# The release that KDIR's headers are for.
target_release() {
	sed -n 's/^#define UTS_RELEASE "\(.*\)"/\1/p' "$KDIR/include/generated/utsrelease.h" \
		2>/dev/null | grep . ||
		die "No kernel headers in $KDIR: install them, set KDIR, or set MODULE=none"
}

# Those that the next reboot may start. DKMS itself sees to kernels that come later.
newer_releases() {
	local headers release

	for headers in /lib/modules/*/build/; do
		release=$(basename "${headers%/build/}")
		printf '%s\n' "$release" "$1" | sort -CV || echo "$release"
	done
}

# Of any version. A folder with a Makefile is someone's checkout.
remove_dkms() {
	local folder version

	for folder in "$DESTDIR"/usr/src/reseq-[0-9]*; do
		[[ -f $folder/dkms.conf && ! -e $folder/Makefile ]] || continue
		version=${folder##*/reseq-}
		if [[ ! $DESTDIR && $(dkms status -m reseq -v "$version" 2>/dev/null) ]]; then
			dkms remove -m reseq -v "$version" --all
		fi
		rm -r "$folder"
	done
}

remove_plain() {
	local module folder

	for module in "$DESTDIR"/lib/modules/*/updates/reseq/sch_reseq.ko; do
		folder=${module%/updates/*}
		rm -f "${MODULES[@]/#/$folder/updates/reseq/}"
		rmdir --ignore-fail-on-non-empty "$folder/updates/reseq" "$folder/updates"
		[[ $DESTDIR ]] || depmod "${folder##*/}"
	done
}

remove_module() {
	remove_dkms
	remove_plain
}

copy_sources() {
	local file

	[[ ! -e $sources/Makefile ]] || die "DKMS needs $sources: move the checkout that is there"
	remove_module
	find dkms.conf Kbuild "${MODULES[@]%.ko}" \
		-name '*.[ch]' -o -name '*.mk' -o -name Kbuild -o -name dkms.conf |
		while read -r file; do
			install -D -m 644 "$file" "$sources/$file"
		done
}

install_dkms() {
	local target release

	if [[ $DESTDIR ]]; then
		copy_sources
		return
	fi
	command -v dkms >/dev/null || die "DKMS is not installed: install it, or set MODULE=plain"
	target=$(target_release)
	copy_sources
	dkms install -m reseq -v "$VERSION" -k "$target" --kernelsourcedir "$KDIR"
	for release in $(newer_releases "$target"); do
		dkms install -m reseq -v "$VERSION" -k "$release"
	done
}

install_plain() {
	local release

	release=$(target_release)
	"$MAKE" module
	remove_dkms
	install -D -m 644 -t "$DESTDIR/lib/modules/$release/updates/reseq" "${MODULES[@]}"
	[[ $DESTDIR ]] || depmod "$release"
}

# A staged tree is for another machine, and without headers only the sources can go there.
if [[ $method == auto ]]; then
	method=plain
	if command -v dkms >/dev/null || [[ $DESTDIR && ! -d $KDIR ]]; then
		method=dkms
	fi
fi

[[ $method == @(dkms|plain|none) ]] || die "MODULE must be auto, dkms, plain or none"
[[ $method != none ]] || exit 0
[[ $DESTDIR ]] || ((EUID == 0)) || die "No permission: run 'sudo make $action'"
if [[ $action == uninstall ]]; then
	remove_module
else
	"install_$method"
fi
