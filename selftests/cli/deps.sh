#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# scripts/deps.sh while another program holds one of apt's locks. The apt is real. Its archive,
# state and locks are in a folder of the test's, and its dpkg only takes notes.
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"
need apt-get dpkg-deb perl

root=$TMP/root
mkdir -p "$root"/{etc/apt/{apt.conf,preferences}.d,var/{lib/apt/lists,cache/apt/archives}/partial} \
	"$root"/var/{lib/dpkg,log/apt} "$TMP"/{archive,package/DEBIAN}

# control PACKAGE [FIELD...]
control() {
	printf '%s\n' "Package: $1" 'Version: 1' 'Architecture: all' 'Maintainer: none' \
		'Description: none' "${@:2}" ''
}

# Of the group "debug", bc is missing.
for package in bison flex; do
	control $package 'Status: install ok installed'
done >"$root/var/lib/dpkg/status"
control bc >"$TMP/package/DEBIAN/control"
deb=$TMP/archive/bc.deb
dpkg-deb --root-owner-group -b "$TMP/package" "$deb" >/dev/null
control bc 'Filename: ./bc.deb' "Size: $(stat -c %s "$deb")" \
	"SHA256: $(sha256sum <"$deb" | cut -c -64)" >"$TMP/archive/Packages"
echo "deb [trusted=yes] copy:$TMP/archive ./" >"$root/etc/apt/sources.list"

install -D /dev/stdin "$TMP/bin/sudo" <<<$'#!/bin/sh\nexec "$@"'
install /dev/stdin "$TMP/dpkg" <<<$'#!/bin/sh\n'"echo \"\$*\" >>'$TMP/dpkg.log'"
cat >"$TMP/apt.conf" <<EOF
Dir "$root"; Dir::State::status "$root/var/lib/dpkg/status"; Dir::Bin::dpkg "$TMP/dpkg";
APT::Sandbox::User "$(id -un)";
EOF
export APT_CONFIG=$TMP/apt.conf DPKG_ADMINDIR=$root/var/lib/dpkg PATH=$TMP/bin:$PATH

# hold LOCK: as apt takes it, which is not as flock(1) does, until release
hold() {
	# shellcheck disable=SC2016 # Perl's variables
	coproc holder {
		exec perl -MFcntl -e '$| = 1; open $lock, ">", shift or die; $all = pack "s x64", F_WRLCK;
			fcntl $lock, F_SETLK, $all or die; print "held\n"; <STDIN>' "$root/$1"
	}
	read -r <&"${holder[0]}"
}

release() {
	# shellcheck disable=SC2154 # coproc sets it
	local pid=$holder_PID

	echo >&"${holder[1]}"
	wait "$pid"
}

for lock in var/lib/apt/lists/lock var/lib/dpkg/lock-frontend var/cache/apt/archives/lock; do
	: >"$TMP/dpkg.log"
	hold $lock
	exec {output}< <("$TOP/scripts/deps.sh" debug 2>&1; echo "status $?")
	while read -r line && [[ $line != @(Waiting|status)* ]]; do :; done <&"$output"
	matches "it waits for $lock" "$line" "^Waiting for apt: .*$lock"
	release
	equal "and then succeeds" "$(tail -n 1 <&"$output")" 'status 0'
	check "in installing the package" grep -E -e '--unpack .*/bc_1_all.deb' "$TMP/dpkg.log"
done

hold var/lib/apt/lists/lock
RESEQ_APT_SECONDS=0 refuses "it does not wait for ever" 1 'held by process' "$TOP/scripts/deps.sh" debug
release

: >"$TMP/archive/Packages"
refuses "nor after any other error" 1 'Unable to locate package bc' "$TOP/scripts/deps.sh" debug

tap_done
