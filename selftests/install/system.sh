#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Put a small Debian 12 system in the cache and print where. It has the guests'
# two kernels with their headers, DKMS and systemd, and none of reseq's libraries.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
# shellcheck source=../vm/archive.sh
source "$here/../vm/archive.sh"
packages=(dbus dkms git iperf3 iproute2 sudo systemd tiny-initramfs udev)
for version in 6.1 6.12; do
	kernel=$("$here/../vm/fetch.sh" "$version")
	packages+=("$(image_of "${kernel##*/}")" "linux-headers-${kernel##*/}")
done
key=$(sha256sum - <<<"${packages[*]} $(grep -v '^#' "$0")")
system=${kernel%/*}/system-${key:0:8}

# With a few dozen modules instead of thousands, each depmod is quick.
few_modules() {
	local top pattern

	for top in /lib /usr/lib; do
		echo "path-exclude=$top/modules/*/kernel/*.ko*"
		for pattern in 'net/sched/*' drivers/net/{dummy,ifb,veth}'.*'; do
			echo "path-include=$top/modules/*/kernel/$pattern"
		done
	done
}

# From the archive that this machine's apt uses, and in the same way.
bootstrap() {
	local apt_options

	apt_options=$(apt-config dump --no-empty Acquire::{http,https,Check-Date,Check-Valid-Until})
	# shellcheck disable=SC2016 # apt's own variables
	apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
		'Origin: Debian' 'Created-By: Packages' | sort -u |
		INITRD=No unshare -m mmdebstrap --quiet --variant=apt --include="${packages[*]}" \
			--aptopt="$apt_options" --dpkgopt="$(few_modules)" --dpkgopt=force-unsafe-io \
			--skip=cleanup/apt/lists bookworm "$1" -
}

exec 9>"$system.lock"
flock 9
if [[ ! -d $system ]]; then
	echo "Preparing $system" >&2
	rm -rf --one-file-system "$system.partial"
	bootstrap "$system.partial" >&2
	mv "$system.partial" "$system"
fi
echo "$system"
