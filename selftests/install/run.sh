#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# run.sh [packages|dkms|plain|guides]...: install as a new user would, boot, use it, and uninstall.
#
#   packages  the README's way, on a system that has no checkout
#   dkms      "make install" from a clone
#   plain     the same where there is no DKMS
#   guides    each guide of the manual, with only the packages that it names
#
# The clone has the changes to tracked files too. This machine's own root is left alone.
# shellcheck disable=SC2317 # check and defer call the functions
if [[ ! ${RESEQ_UNSHARED:-} ]] && ((EUID == 0)) && unshare -m true 2>/dev/null; then
	RESEQ_UNSHARED=yes exec unshare -m "$0" "$@"
fi
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"
# shellcheck source=private.sh
source "$TOP/selftests/install/private.sh"

report_counts() {
	echo $((tap_tests - tap_failures - tap_skips)) "$tap_failures" "$tap_skips" |
		tee -a "${RESEQ_COUNTS:-/dev/null}" | awk -f "$TOP/selftests/lib/total.awk"
}

# documented LINE: run a line that the installation guide shows
documented() {
	grep -qxF "  $1" "$TOP/Documentation/reference/install.rst" || { echo "not in install.rst" && return 1; }
	as_user "$1"
}

# The releases for which DKMS has installed the module
built_for() {
	inside dkms status reseq 2>/dev/null | awk -F ', ' '/: installed$/ { print $2 }' | sort -V | xargs
}

from_packages() {
	local builder=$system system=$system

	must "packages: ${readme[0]}, on a fresh clone" as_user "${readme[0]}"
	check "packages: lintian has no error or warning" lintian --allow-root --fail-on error,warning \
		"$builder"/home/user/sch_reseq/build/reseq_*.changes

	must "packages: a second system" new_system target "$old"
	install -D -t "$system/home/user/sch_reseq/build" "$builder"/home/user/sch_reseq/build/*.deb
	must "packages: apt update" inside apt-get update
	contents >"$TMP/before"
	must "packages: ${readme[1]}" as_user "${readme[1]}"
	equal "packages: DKMS has built the module for both kernels" "$(built_for)" "$old $new"
	boot "packages, 6.1" first_use.sh 6.1
	boot "packages, 6.12" first_use.sh 6.12
	boot "packages, systemd" service.sh --smp 6.12
	check "packages: the service is enabled" inside systemctl enable reseq@eth0
	check "packages: purge" documented 'sudo apt purge --autoremove reseq reseq-dkms'
	leaves_nothing "packages: purging leaves nothing" "$TMP/before"
}

# install_lines GUIDE: the commands of its section "Install"
install_lines() {
	sed -n '/^Install$/,/^`Installing/s/^  //p' "$TOP/Documentation/guides/$1.rst"
}

# The first guide names no other package, so the other systems start as copies of its system.
from_guides() {
	local system=$system kernel guide first

	must "guides: a system" new_system reader "$new"
	kernel=$("$TOP/selftests/vm/fetch.sh" 6.12)
	cp -rn "$kernel/lib/modules/$new/kernel" "$system/usr/lib/modules/$new"
	must "guides: git clone" clone
	must "guides: apt update" inside apt-get update
	must "plan-and-bench: install" as_user "set -e; $(install_lines plan-and-bench)"
	boot plan-and-bench plan_and_bench.sh 6.12
	first=$system
	for guide in bond-links redundant-stream bond-uplinks; do
		overlay "$first" $guide
		must "$guide: install" as_user "set -e; $(install_lines $guide | grep -vx 'make deb')"
		if [[ $guide == bond-uplinks ]]; then
			boot $guide bond_uplinks.sh --smp 6.12
		else
			boot $guide ${guide/-/_}.sh 6.12
		fi
	done
}

# from_source dkms|plain KERNEL
from_source() {
	must "$1: the libraries" documented 'scripts/deps.sh build'
	must "$1: make tools" documented 'make -j2 tools'
	contents >"$TMP/before"
	must "$1: make install" documented 'sudo make install'
	boot "$1, $2" first_use.sh "$2"
	if [[ $1 == dkms ]]; then
		equal "$1: the newer kernel has the module too" "$(built_for)" "$old $new"
		boot "$1, systemd" service.sh --smp "$2"
	fi
	check "$1: the service is enabled" inside systemctl enable reseq@eth0
	check "$1: make uninstall" documented 'sudo make uninstall'
	leaves_nothing "$1: uninstalling leaves nothing" "$TMP/before"
}

defer report_counts
[[ ${RESEQ_UNSHARED:-} ]] || skip_all "needs root, to mount and chroot"
need git lintian mmdebstrap qemu-system-x86_64
make_room || skip_all "cannot mount a tmpfs and an overlay"

# The first two commands install. The guests run the rest.
mapfile -t readme < <(awk '/^## / { here = /^## On a real host/ } here && /^```/ { fences++; next }
	fences == 1' "$TOP/README.md")
printf '%s\n' "${readme[@]:2}" >"$TMP/readme.sh"

base=$("$TOP/selftests/install/system.sh") || { fail "a Debian system" || tap_done; }
read -r old new < <(find "$base/usr/lib/modules" -mindepth 1 -maxdepth 1 -printf '%f\n' | sort -V | xargs)
must "a system to build on" new_system builder "$old"
must "git clone" clone

(($#)) || set -- packages guides dkms plain
for way; do
	case $way in
	packages) from_packages ;;
	guides) from_guides ;;
	dkms) from_source dkms 6.12 ;;
	plain)
		must "plain: a system without DKMS" inside dpkg --purge dkms
		from_source plain 6.1
		;;
	*) fail "$way is one of packages, guides, dkms and plain" ;;
	esac
done
tap_done
