#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Two redundant, lossy paths into two devices, and on to an ordinary UDP socket.
# shellcheck source=../lib/testbench.sh
source "$(dirname "$(realpath "$0")")/../lib/testbench.sh"
# shellcheck source=../lib/rtp.sh
source "$TOP/selftests/lib/rtp.sh"

PACKETS=500

# send NETNS LEG...
send() {
	listen_during receiver ip netns exec "$1" send_rtp "${@:2}" 1..$PACKETS
	survivors=$(once_in_order "$wire")
	copies=$(($(count "$wire") - $(count "$survivors")))
}

# is_a_mess WORDS: with copies, out of order, and with numbers that both paths lost
is_a_mess() {
	local distinct

	distinct=$(count "$(once_in_order "$1")")
	(($(count "$1") > distinct + 100 && $(overtaken "$1") > 100 && distinct < PACKETS))
}

# try NAME RECIPE NETNS LEG...
try() {
	local first last

	apply_recipe "$2" eth0 eth1
	send "${@:3}"
	check "$1: the paths copied, reordered and lost" is_a_mess "$wire"
	equal "$1: the socket gets each number that survived, once and in order" \
		"$socket" "$survivors"
	first=${survivors%% *} last=${survivors##* }
	check_recipe "$1: the counters agree with the wire" flows 1 late 0 overflows 0 \
		delivered "$(count "$survivors")" duplicates "$copies" \
		lost $((${last#*:} - ${first#*:} + 1 - $(count "$survivors")))
	remove_recipe
}

as_documented loss

send sender to=10.0.0.2 to=10.0.1.2
check "RTP legs: without reseq, the socket gets copies, out of order" is_a_mess "$socket"
try "RTP legs" legs-reseq sender to=10.0.0.2 to=10.0.1.2

send network rtag=fast rtag=slow
equal "R-TAG: without reseq, the frames arrive and the socket gets none" \
	"$(is_a_mess "$wire" && echo arrived) [$socket]" "arrived []"
try R-TAG rtag-reseq network rtag=fast rtag=slow

kernel_done
