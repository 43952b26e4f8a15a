#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# deps.sh [GROUP...]: install the missing Debian packages of those groups, or of all.
set -euo pipefail

declare -A groups=(
	[build]='gcc libc6-dev make pkg-config libexpat1-dev libgmp-dev libjansson-dev libnl-3-dev
		libpcap-dev zlib1g-dev'
	[guest]='busybox-static cpio iperf3 iproute2 kmod libelf-dev pahole qemu-system-x86
		xz-utils'
	[test]='ethtool gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-tools
		iputils-ping jq nftables openvpn procps rist-tools srt-tools tcpdump tcpreplay tshark
		wireguard-tools'
	[debug]='bc bison flex'
	[fuzz]='clang libclang-rt-dev'
	[lint]='clang-format clang-tidy git groff-base libdpdk-dev perl python3-docutils shellcheck sparse'
	[bench]='libdpdk-dev mptcpize time tshark'
	[deb]='build-essential debhelper dh-dkms'
	[test-install]='git lintian mmdebstrap'
)

(($#)) || set -- "${!groups[@]}"
wanted=()
for group; do
	read -rd '' -a packages <<<"${groups[$group]}" || true
	wanted+=("${packages[@]}")
done

if ! command -v apt-get >/dev/null; then
	echo "This is not Debian. Install what Debian calls: ${wanted[*]}" >&2
	exit
fi

as_root=()
((EUID == 0)) || as_root=(sudo)
mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | sort -u | grep -vxFf <(
	dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p'))

# The guests' kernels are downloaded by name, which takes the package lists too.
if ((${#missing[@]})) || [[ ! $(apt-cache search --names-only '^linux-source-6') ]]; then
	"${as_root[@]}" apt-get update -qq
fi
if ((${#missing[@]})); then
	echo "Installing ${missing[*]}"
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
fi
