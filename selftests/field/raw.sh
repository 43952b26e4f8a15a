#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The recipe for a private protocol, whose control packets have no number where the others do.
# shellcheck source=../lib/bonded.sh
source "$(dirname "$(realpath "$0")")/../lib/bonded.sh"
# shellcheck source=../lib/rtp.sh
source "$TOP/selftests/lib/rtp.sh"

# Data with the numbers 20 to 119, and after every tenth a control packet whose bytes there
# would be a number among them. They look enough like RTP and RTCP for listen_during.
speak() {
	local number hex

	exec >/dev/udp/10.1.0.2/5004
	for ((number = 20; number < 120; number++)); do
		printf -v hex %02x "$number"
		printf '%b' "\\x80\\x60\\x00\\x$hex" 'time\x00\x00\x00\x01'
		((number % 10)) || printf '%b' '\x80\xc8\x00\x40' 'time\x00\x00\x00\x01'
	done
}

send() {
	listen_during receiver ip netns exec sender bash -c "$(declare -f speak); speak"
}

send
check "without reseq, the data is out of order" test "$(overtaken "$socket")" -ge 30

apply_recipe raw-reseq bond0
send
equal "with reseq it is in order, and the control packets arrive too" "$socket, $socket_rtcp" \
	"$(numbered 1 20..119), 10"
check_recipe "they were not taken for data" delivered 100 copies_passed 0 late 0 lost 0

kernel_done
