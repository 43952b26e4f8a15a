#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Haivision's SRT over the bonded links. It takes each gap for a loss, and has it sent again.
# shellcheck source=../lib/carriers.sh
source "$(dirname "$(realpath "$0")")/../lib/carriers.sh"

preload srt-live-transmit

# stream_by_srt [OPTIONS]: sets $resent, by the sending program's own statistics.
stream_by_srt() {
	rm -f "$TMP/statistics"
	in_background receiver listener srt-live-transmit "srt://:9000?latency=300${1:+&$1}" \
		udp://127.0.0.1:5004
	wait_until is_listening receiver 9000
	in_background sender caller srt-live-transmit -fullstats -stats 10 -statspf csv \
		-statsout "$TMP/statistics" udp://127.0.0.1:5004 srt://10.1.0.2:9000
	await caller 'SRT target connected'
	await listener 'Accepted SRT source connection'
	stream 127.0.0.1
	stop_background
	resent=$(awk -F , 'NR == 1 { while ($++column != "pktRetrans" && column < NF); }
		END { print $column }' "$TMP/statistics")
}

start_capture srt
stream_by_srt
check "without reseq, SRT sends packets again that were never lost" test "$resent" -ge 100
note "without reseq, $resent of $PACKETS packets are sent again"
measure_finds srt srt lost 0

apply_recipe srt-reseq bond0
stream_by_srt
equal "with reseq it sends none again" "$resent" 0
equal "and the whole stream arrives" "$socket" "$WHOLE_STREAM"
check_recipe "its packets make one flow" flows 1 delivered $PACKETS lost 0
check "and its control packets pass" test "${total[passed]}" -gt 0
remove_recipe

apply_recipe srt-reseq bond0
stream_by_srt packetfilter=fec,cols:10,rows:5
equal "with the FEC filter, the whole stream arrives and none is sent again" "$resent $socket" \
	"0 $WHOLE_STREAM"
check_recipe "no parity packet is taken for a copy" flows 1 copies_passed 0 lost 0
check "and they leave in their flow" test "${total[delivered]}" -gt $((PACKETS * 11 / 10))

lose_one_in 50
start_capture srt-loss
stream_by_srt
check_retransmissions "$resent"
discards_nothing "nothing is discarded"
measure_finds srt-loss srt

kernel_done
