#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Random traces of five flows, with loss and across the wrap, against Theorem 1.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

# T falls between two arrivals, so that a microsecond decides nothing.
grid=2000000
times_are_exact && grid=200000
[[ ${RESEQ_KERNEL:-} == debug ]] && grid=20000000
timeout=$((grid * 21 / 2))
seed=0

# The limit on the median lateness, in nanoseconds, most of which is the kernel's own send path.
# That path is longer from Linux 6.13 on, where 3,000 cannot be met.
limit=3000
! linux_since 6.13 || limit=5000

# compare CARRIER FIRST-NUMBER [WORD...]
compare() {
	local name="$1 ${3:-ipv4}" result sent received order early timeouts late timer_late

	((++seed))
	fresh_qdisc seq "$1" timeout ${timeout}ns buffer 1m start "$2" idle 1h
	result=$(play_random near far $seed "$2" $grid $timeout "$1" "${@:3}")
	if (($? == 4)); then
		skip "$name" "this machine could not keep the trace's schedule"
		return
	fi
	read -r sent received order early timeouts late timer_late <<<"$result"
	read_totals near
	equal "$name: the same packets, in the same order, none early" \
		"$order $early $(conservation "$sent" "$received")" "right 0 conserved"
	check "$name: the trace had timeouts and late packets" \
		test "$timeouts" -gt 20 -a "${total[late]}" -gt 0
	if times_are_exact; then
		note "median lateness: $late ns of $received packets, $timer_late ns of $timeouts timeouts"
		check "$name: a median of at most $limit ns late" \
			test "$late" -le $limit -a "$timer_late" -le $limit
	else
		skip "$name: a median of at most $limit ns late" "times are not exact here"
	fi
}

compare rtp 65450
compare rtp 1 ipv6
compare iperf3 1
compare iperf3 1000 ipv6
compare icmp 65500
compare icmp 0 ipv6

kernel_done
