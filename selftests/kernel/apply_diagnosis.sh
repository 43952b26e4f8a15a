#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# When apply cannot work, it says why in one line, and leaves nothing.
# shellcheck source=../lib/host.sh
source "$(dirname "$(realpath "$0")")/../lib/host.sh"
need setpriv

APPLY=(apply --dev far --seq rtp --port 5004 "${SIZES[@]}")
release=$(uname -r)

# says NAME REGEX: of the latest run
says() {
	matches "$1" "$status $said" "^1 [^"$'\n'"]*$2[^"$'\n'"]*$"
}

stumbling refuse 1 "${APPLY[@]}"
says "a kernel without ifb" "needs the kernel's ifb"
stumbling refuse 3 "${APPLY[@]}"
says "any other refusal" "the kernel refused 'tc qdisc add dev $IFB .*': "

said=$(setpriv --bounding-set -net_admin reseq "${APPLY[@]}" 2>&1)
status=$?
says "no permission" "no permission: run it as root"

stumbling none 0 apply --dev nowhere --seq gre "${SIZES[@]}"
says "no such device" "no device 'nowhere'"

stumbling none 0 "${APPLY[@]}" --path nowhere=1ms
says "no such path" "no device 'nowhere'"
stumbling none 0 "${APPLY[@]}" --path far2=1ms
says "a path by another device" "far2 is none of the rule's devices"
stumbling none 0 "${APPLY[@]}" --egress --shards 2
says "shards at egress" "needs the ingress hook"

without_hook
tc qdisc add dev far ingress_block 7 clsact
stumbling none 0 "${APPLY[@]}"
matches "the kernel's own words are passed on" "$status $said" "^1 .*filter block is shared"
tc qdisc del dev far clsact

# The files in which the kernel tells of its modules, as other hosts have them
mount -t tmpfs tmpfs /lib/modules
mount -t tmpfs tmpfs /sys/module
mount -t tmpfs tmpfs /sys/kernel
mkdir -p "/lib/modules/$release" /sys/module/module/parameters /sys/kernel/security

# The first request only asks for the module.
stumbling unknown 4 "${APPLY[@]}"
says "no module" "no sch_reseq module for this kernel, .*dkms"
echo "updates/dkms/sch_reseq.ko.xz:" >"/lib/modules/$release/modules.dep"
echo "[none] integrity confidentiality" >/sys/kernel/security/lockdown
stumbling unknown 4 "${APPLY[@]}"
says "a module that did not load" "installed but did not load"
echo "none [integrity] confidentiality" >/sys/kernel/security/lockdown
stumbling unknown 4 "${APPLY[@]}"
says "Secure Boot, by lockdown" "Secure Boot refused.*mokutil"
rm /sys/kernel/security/lockdown
echo Y >/sys/module/module/parameters/sig_enforce
stumbling unknown 4 "${APPLY[@]}"
says "Secure Boot, by sig_enforce" "Secure Boot refused"

state_is "none of them left anything" "$CLEAN"

kernel_done
