#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Headers at addresses that 32-bit Arm cannot load in pairs of words, through reseq apply.
# Frames come out of the tunnel with their IP header two bytes off.
#
#   near --- far, relay_in_gre === askew, ingress --> near2, egress --- far2
# shellcheck source=../lib/host.sh
source "$(dirname "$(realpath "$0")")/../lib/host.sh"

SLOW=(--timeout 3600s --buffer 64000 --start first)
# Each is a carrier for apply, and then words for play.
CASES=('rtp:rtp' 'rtp:rtp ipv6 options' 'tcp:tcp ipv6 data=1' 'wireguard:wireguard' 'esp:esp'
	'rtag:rtag' 'prp:prp len=101')

ip -batch - <<-EOF
	link set lo up
	link add askew up address 02:00:00:00:00:02 type gretap local 127.0.0.1 remote 127.0.0.1
EOF
read -r anchor </sys/class/net/askew/ifindex
anchor=reseq$anchor

# through CAPTURE-DEV WORD...: the order in which 1, 3 and 2 come out
through() {
	local got

	got=$(relay_in_gre far play near "$1" "0:1 0.1:3 0.2:2" unhurried linger=200 "${@:2}" 2>&1)
	got=${got%$'\n'*}
	echo "${got//@+([0-9.])/}"
}

# orders_all NAME CAPTURE-DEV FLAG...
orders_all() {
	local case

	for case in "${CASES[@]}"; do
		quickly apply "${@:3}" --seq "${case%:*}" "${SLOW[@]}"
		# shellcheck disable=SC2086 # a list
		equal "$1: ${case#*:}" "$(through "$2" ${case#*:})" '1 2 3'
		quickly remove "${@:3}"
	done
}

# The loads and stores that the kernel has had to emulate
traps() {
	awk '$1 == "System:" { print $2 }' /proc/cpu/alignment 2>/dev/null
}

equal "without reseq, 3 overtakes 2" "$(through askew rtp)" '1 3 2'
orders_all ingress "$anchor" --dev askew

tc -batch - <<-EOF
	qdisc replace dev askew clsact
	filter add dev askew ingress matchall action mirred egress redirect dev near2
EOF
before=$(traps)
orders_all egress far2 --dev near2 --egress
[[ ! $before ]] || equal "reading them took no alignment trap" "$(traps)" "$before"

kernel_done
