#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# libRIST's simple profile over the bonded links. It asks again for what is long overtaken.
# shellcheck source=../lib/carriers.sh
source "$(dirname "$(realpath "$0")")/../lib/carriers.sh"

preload ristsender ristreceiver

# libRIST's receiver leaves out a stream's first packet or two, on any link.
WHOLE_STREAM=${WHOLE_STREAM#*1:10 }

# reported LOG FIELD: the sum over that program's reports
reported() {
	grep -o "\"$2\":[0-9]*" "$TMP/$1" | awk -F : '{ sum += $2 } END { print sum }'
}

# Sets $resent, by the sending program's own statistics.
stream_by_rist() {
	local options='buffer=500&reorder-buffer=5&rtt-min=5'

	in_background receiver ristreceiver ristreceiver --profile 0 -S 200 \
		--inputurl "rist://@10.1.0.2:8000?$options" --outputurl udp://127.0.0.1:5004
	wait_until is_listening receiver 8001
	in_background sender ristsender ristsender --profile 0 -S 200 \
		--inputurl udp://@127.0.0.1:5004 --outputurl "rist://10.1.0.2:8000?$options"
	wait_until is_listening sender 5004
	sleep 1
	stream 127.0.0.1
	stop_background
	socket=${socket#*1:10 }
	resent=$(reported ristsender retransmitted)
}

start_capture rist
stream_by_rist
check "without reseq, RIST sends packets again that were never lost" test "$resent" -ge 50
note "without reseq, $resent of $PACKETS packets are sent again"
measure_finds rist rist lost 0

apply_recipe rist-reseq bond0
stream_by_rist
equal "with reseq it sends none again" "$resent" 0
equal "and the whole stream arrives" "$socket" "$WHOLE_STREAM"

lose_one_in 50
start_capture rist-loss
stream_by_rist
check_retransmissions "$resent"
check_recipe "they make no flow of their own" flows 2
discards_nothing "nothing is discarded"
measure_finds rist-loss rist

kernel_done
