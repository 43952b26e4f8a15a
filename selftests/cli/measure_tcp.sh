#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# measure and replay tell TCP's reordering from its retransmissions.
# shellcheck source=selftests/lib/captures.sh
source "$(dirname "$(realpath "$0")")/../lib/captures.sh"

# A segment of 100 bytes a millisecond, across the wrap, with a round trip of 20 ms. Of 1,000,
# 20 are overtaken by 2.5 ms, 10 are lost and sent again, and 5 are sent again for nothing.
connection() {
	local first=$((2 ** 32 - 50000)) stamp=${1:+'",timestamp=" int(1000 + i'}
	local number="($first + 100 * i) % 2^32"

	echo "0:$((first - 1)),syn,size=0 10:0,syn,reply,size=0,ack=$first 20:$first,size=0,ack=1" |
		tr ' ' '\n'
	arrivals 1000 '21 + i + 3.5 * (i % 50 == 10)' "$number" \
		"\"ack=1,data=100\" ${stamp:+$stamp)}" 'i % 100 != 30'
	arrivals 1000 '51.5 + i' "$number" "\"ack=1,data=100\" ${stamp:+$stamp + 30)}" \
		'i % 100 == 30 || i % 200 == 40'
}

counts='.reordered, .retransmitted, .lost, .rto_ns'
connection with-stamps | in_time seq=tcp >stamped
connection | in_time seq=tcp >plain
equal "by timestamps" "$(measured ".flows[] | $counts" stamped)$(<warnings)" "20 15 0 2500000"
equal "without them, by the round trip" "$(measured ".flows[] | $counts" plain)" "20 15 0 2500000"
matches "which is a guess" "$(<warnings)" "no TCP timestamps"

# Which is which, tshark guesses from the ACKs; field/measure.sh has the sender's word for it.
if command -v tshark >/dev/null; then
	equal "tshark finds the same 35 behind their turn" "$(tshark -r stamped -n \
		-Y 'tcp.analysis.out_of_order || tcp.analysis.retransmission' 2>/dev/null | wc -l)" 35
else
	skip "tshark finds the same 35 behind their turn" "tshark is not installed"
fi

rule=$(measured .rules[].rule stamped)
matches "T is for the reordering alone" "$rule" "^seq tcp timeout 2.5ms "
equal "replay counts the same, and discards nothing" \
	"$(replayed '.overtaken, .retransmitted, .discarded' stamped "$rule")" "20 15 0"
mv out ordered
equal "and what leaves is in order, but for the retransmissions" \
	"$(measured '.flows[0] | .reordered, .retransmitted' ordered --seq tcp)" "0 15"
equal "which are no reason to raise T" "$(reseq replay stamped out --seq "$rule" | grep -c raise)" 0

# The slow path takes so long that the sender has sent the segment again.
make_capture seq=tcp data=100 0:0,timestamp=1 1:200,timestamp=3 20:100,timestamp=22 \
	31:100,timestamp=2 >in
equal "an original that comes after its retransmission was reordered" \
	"$(measured ".flows[] | $counts" in)" "1 1 0 30000000"
make_capture seq=tcp data=100 timestamp=1 0:0 1:300 timestamp=9 9:100,data=300 10:400 >in
equal "a retransmission may cover several segments" "$(measured ".flows[] | $counts" in)" "0 1 0 0"
make_capture seq=tcp data=100 timestamp=1 0:90000,syn,data=0,size=0 1:90001 2:90101 3:90201,fin \
	50:7000,syn,data=0,size=0 51:7001 52:7201 53:7101 \
	90:900000,syn,data=0,size=0 91:900001 >in
equal "a port that is used again begins a new run" \
	"$(measured '.flows[] | .restarts, .reordered, .retransmitted, .lost' in)" "2 1 0 0"
{
	arrivals 10 i '100 * i' '"seq=tcp,data=100"'
	arrivals 10 i i
} | in_time >in
equal "TCP in order is left out beside other flows" "$(measured .flows[].seq in)" rtp
equal "unless it is asked for" "$(measured .flows[].packets in --seq tcp)" 10
tap_done
