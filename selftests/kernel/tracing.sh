#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The tracepoints tell what became of each packet, and why.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

mount -t tracefs tracefs /sys/kernel/tracing 2>/dev/null
TRACING=/sys/kernel/tracing/instances/reseq$$
mkdir $TRACING 2>/dev/null || skip_all "the kernel has no tracing"
defer "rmdir $TRACING"
pace=(unhurried)
times_are_exact || pace+=(slowly) RULE=("${RULE[@]/10ms/100ms}")

# traced ARRIVALS [WORD...]: plays them, and sets $trace, and $events in the form "hold 3 early"
traced() {
	local line event='reseq_([a-z_]+): .* number=([0-9]+) last=([0-9]+) .* reason=([a-z ]+)'

	: >$TRACING/trace
	play near far "$@" "${pace[@]}" >/dev/null
	trace=$(<$TRACING/trace) events=''
	while read -r line; do
		[[ $line =~ $event ]] || continue
		set -- "${BASH_REMATCH[@]:1}"
		events+="${events:+, }$1 $2"
		(($2 == $3)) || events+=-$3
		events+=" $4"
	done <<<"$trace"
}

fresh_qdisc "${RULE[@]}" idle 1h
play near far '0:1..20' unhurried linger=0 >/dev/null
echo 1 >$TRACING/events/reseq/enable
traced '0:21 1:23 2:22 3:22 4:26 20:24'
equal "a flow that was running is traced from its next packet on" "$events" \
	"release 21 in order, hold 23 early, release 22 in order, release 23 gap filled, \
discard 22 duplicate, hold 26 early, give_up 24-25 timeout, release 26 timeout, discard 24 late"
matches "an event names the device, the rule and the flow" "$trace" \
	'dev=near rule=0 flow=\(rtp 10.0.0.1:4000 > 10.0.0.2:5004 ssrc 0x1\) number=21 '
matches "a packet that timed out was held for T" "$trace" 'number=26 [^:]* held_ns=100?000000 reason=timeout'
matches "and one that was discarded as it came, not at all" "$trace" 'held_ns=0 reason=duplicate'

fresh_qdisc "${RULE[@]}" buffer 100 path_by source
traced '0:65534 1:2 2:3' ipv6
equal "an overflow, and a gap across the wrap" "$events" \
	"start 65534 start, release 65534 in order, hold 2 early, discard 3 overflow, \
give_up 65535 timeout, give_up 0-1 timeout, release 2 timeout"
matches "a path is named as the rule tells paths apart" "$trace" \
	'\[fd00::2\]:5004 ssrc 0x1\) number=2 last=2 path=fd00::1 held_ns=[1-9]'

fresh_qdisc "${RULE[@]}" paths 1
traced '0:1 1:3'
matches "a gap that every path has passed" "$events" 'give_up 2 paths, release 3 paths$'

fresh_qdisc "${RULE[@]}" packets 1 overflow flush
traced '0:1 1:3 2:5'
matches "a gap that is given up for room" "$events" 'give_up 2 buffer full, release 3 buffer full'

fresh_qdisc "${RULE[@]}" regulate 16kbit 100
traced '0:1..2'
matches "a wait for a release time" "$events" 'hold 2 release time, release 2 release time$'

fresh_qdisc "${RULE[@]}" timeout 1h
traced '0:1 1:3 2:4' 'interlude=tc qdisc del dev near root'
matches "a packet that goes with its qdisc" "$events" 'discard 3 reset$'

if [[ $(</sys/module/sch_reseq/parameters/ingress) == Y ]]; then
	fresh_qdisc "${RULE[@]}" ingress far
	echo 'number <= 4321 && last >= 4321' >$TRACING/events/reseq/filter
	echo 1 >$TRACING/events/skb/kfree_skb/enable
	traced '0:4319 1:4323 20:4321'
	equal "at ingress, a filter finds one packet's story" "$events" \
		"give_up 4320-4322 timeout, discard 4321 late"
	matches "its path is the device that received it" "$trace" 'number=4321 last=4321 path=far '
	! linux_since 6.1 || matches "and the kernel has a drop reason" "$trace" 'reason: QDISC_DROP'
fi

kernel_done
