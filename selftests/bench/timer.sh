#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# timer.sh [KERNEL]: on the instruction clock, how late the timer releases packets, how often
# it is programmed, and how the time to list the flows grows.
here=$(dirname "$(realpath "$0")")
[[ ${RESEQ_CLOCK:-} ]] || exec "$here/../vm/run.sh" "${1:-6.12}" "$here/timer.sh"
# shellcheck source=../lib/traffic.sh
source "$here/../lib/traffic.sh"

echo "Nanoseconds from the deadline until the packet has left, Linux $(uname -r)"
printf '%13s %8s %8s %8s %16s\n' 'flows waiting' median 99% worst 'stamps, left out'
for waiting in 1 10000; do
	fresh_qdisc "${RULE[@]}" start 1 timeout $((waiting * 200 - 100))us flows 32768
	# shellcheck disable=SC2046 # four numbers
	printf '%13d %8d %8d %8d %16d\n' $waiting $(lateness near far $waiting)
done

tracing=/sys/kernel/tracing
mount -t tracefs none $tracing
fresh_qdisc "${RULE[@]}"
echo 1 >$tracing/events/timer/hrtimer_start/enable
flood near swapped 20001 1 >/dev/null
echo 0 >$tracing/events/timer/hrtimer_start/enable
echo "10,000 gaps that fill in time, T = 10 ms: the timer was programmed" \
	"$(grep -c function=qdisc_watchdog $tracing/trace) times"

# Microseconds of CPU time: the clock itself skips while the guest waits for a file.
time_listing() {
	local TIMEFORMAT='%3U %3S'

	{ time tc -s class show dev near >/dev/null; } 2>&1 | awk '{ printf "%d\n", ($1 + $2) * 1e6 }'
}

fresh_qdisc "${RULE[@]}" flows 32768
time_listing >/dev/null
start_up=$(time_listing)
for flows in 3277 32768; do
	flood near rising $flows $flows >/dev/null
	echo "tc -s class show, $flows flows: $((($(time_listing) - start_up) * 1000 / flows))" \
		"instructions a flow"
done
