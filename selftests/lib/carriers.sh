# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For tests of a carrier against the program that speaks it, over the bonded links. What that
# program carries is a stream of RTP, whose order an ordinary socket then judges.

# shellcheck source=../lib/bonded.sh
source "${BASH_SOURCE[0]%/*}/bonded.sh"
# shellcheck source=../lib/rtp.sh
source "${BASH_SOURCE[0]%/*}/rtp.sh"

PACKETS=400
# shellcheck disable=SC2034 # the tests use it
WHOLE_STREAM=$(numbered 1 1..$PACKETS)

preload tcpdump reseq send_rtp receive_rtp

# stream ADDRESS: from the sender to port 5004 there. Sets $socket, as listen_during does.
stream() {
	listen_during receiver ip netns exec sender send_rtp "to=$1" period=2 1..$PACKETS
}

# await LOG REGEX: until that program of in_background has said so. Otherwise the test ends.
await() {
	wait_until grep -qsE "$2" "$TMP/$1" && return
	fail "$1 says '$2'" "$(<"$TMP/$1")" >&2
	tap_done
}

# start_capture NAME: of the receiver's bond, until stop_background
start_capture() {
	in_background receiver "$1.tcpdump" tcpdump -Z root -U --immediate-mode -s 200 -B 8192 \
		-i bond0 -w "$TMP/$1.pcap"
	await "$1.tcpdump" 'listening on'
}

# measure_finds NAME CARRIER [FIELD VALUE]...: with no hint, reseq measure finds the stream in
# that capture, out of order, under this carrier and no other
measure_finds() {
	local fields='' wanted="$2 reordered" flows

	set -- "$TMP/$1.pcap" "${@:3}"
	for ((i = 2; i < $#; i += 2)); do
		fields+=" ${!i} \\(.${!i})" wanted+=" ${*:i:2}"
	done
	flows=$(reseq measure --json "$1" 2>"$TMP/warnings" |
		jq -r ".flows[] | select(.packets >= $PACKETS / 2) |
			\"\\(.seq) \\(if .reordered > 100 then \"reordered\" else \"in order\" end)$fields\"")
	equal "measure finds it unaided in ${1##*/}" "$flows" "$wanted" || note "$(<"$TMP/warnings")"
}

# links_lost: how many packets lose_one_in has dropped so far
links_lost() {
	printf 'filter show dev %s ingress\n' eth0 eth1 | tc -n receiver -s -batch - |
		grep -oP '\(dropped \K[0-9]+' | awk '{ sum += $1 } END { print sum }'
}

# check_retransmissions COUNT
# Retransmissions pass at once, ahead of the held packets. A receiver that discarded the packets
# that they overtake, as TCP's does, would have to ask for more than the links have lost.
check_retransmissions() {
	local resent=$1 lost

	lost=$(links_lost)
	equal "on links that lose, retransmissions get through" "$socket" "$WHOLE_STREAM"
	check "and they cause no further loss" test "$resent" -ge 1 -a "$resent" -le $((2 * lost))
	note "the links lost $lost packets, and $resent were sent again"
}
