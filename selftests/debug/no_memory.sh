#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each allocation on the way to or through the qdisc fails in turn.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

[[ -e /proc/self/fail-nth ]] || skip_all "needs the debug kernel's fault injection"
mount -t debugfs none /sys/kernel/debug
for kind in failslab fail_page_alloc; do
	echo N >/sys/kernel/debug/$kind/ignore-gfp-wait
	echo 0 >/sys/kernel/debug/$kind/verbose
done
ip -batch - <<-EOF
	address add 10.0.0.1/24 dev near
	neighbour add 10.0.0.2 lladdr 02:00:00:00:00:02 dev near
	link add source up type dummy
EOF
tc qdisc add dev near root handle 1: prio

# starves NAME DEV ACTION LEAST: at least that many tries fail, and the last does not
starves() {
	local tries failures

	read -r tries failures < <(starve "$2" "$3")
	check "$1" test "$failures" -ge "$4" -a "$failures" -lt "$tries"
}

# drops NAME DEV ACTION: the qdisc had to drop some, and it and its parent end up empty
drops() {
	local before

	read_totals near
	before=${total[other_drops]}
	starve "$2" "$3" >/dev/null
	tc qdisc change dev near parent 1:2 reseq timeout 0
	wait_until is_empty near
	equal "$1" "$? $(read_totals near && echo $((total[other_drops] > before)))" '0 1'
}

# The qdisc, its flows, its table of classes and its block of filters
starves "creating the qdisc" near create 4
starves "adding a class" near class 1
# The table, the filter, its attributes and four shapes
starves "adding a filter" near filter 7
expect "the qdisc that came of it works" '0:2 1:1 2:-1' -1 'held_packets 2' unhurried
starves "listing classes and flows" near dump 1
drops "splitting a GSO packet" near gso

# A mirrored packet shares its data, which must be copied before the tag can go.
tc -batch - <<-EOF
	qdisc change dev near parent 1:2 reseq seq rtag untag
	qdisc add dev source clsact
	filter add dev source egress matchall action mirred egress mirror dev near
EOF
drops "removing an R-TAG" source rtag

kernel_done
