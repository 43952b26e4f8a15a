#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# RTP inside tunnels, whose devices have no MAC header, as it comes out and as it goes in.
# shellcheck source=../lib/testbench.sh
source "$(dirname "$(realpath "$0")")/../lib/testbench.sh"
# shellcheck source=../lib/rtp.sh
source "$TOP/selftests/lib/rtp.sh"

need wg

RANGES=(3..4 1..2 7..9 5..6 11..12)
ORDERED=$(numbered 1 1..9 11..12)
TOTALS=(delivered 11 lost 1 passed 0)

# send ADDRESS [batch]
send() {
	listen_during receiver ip netns exec sender send_rtp "to=$1" "${@:2}" "${RANGES[@]}"
}

# going_in DEV ADDRESS [batch]
going_in() {
	as_documented inside-egress-reseq sender
	send "${@:2}"
	read_totals "$1" sender
	equal "$1, going in${3:+ in batches}" \
		"$socket |$(totals_like "${TOTALS[@]}") | $(conservation 11 11)" \
		"$ORDERED | ${TOTALS[*]} | conserved"
	inside sender reseq remove --dev "$1" >/dev/null
}

# try DEV ADDRESS
try() {
	# WireGuard's handshake lets new packets overtake those that waited for it.
	send "$2"
	send "$2"
	equal "$1: without reseq, the stream stays out of order" \
		"$socket" "$(numbered 1 "${RANGES[@]}")"

	apply_recipe inside-reseq "$1"
	send "$2"
	equal "$1, coming out" "$socket" "$ORDERED"
	check_recipe "$1, coming out: the counters" "${TOTALS[@]}"
	remove_recipe

	going_in "$1" "$2"
	going_in "$1" "$2" batch
}

as_documented wireguard
try wg0 192.168.2.2

# Unlike WireGuard's, this device keeps room for a header in front of the packet.
as_documented gre
documented['inside-reseq']=${documented['inside-reseq']//wg0/gre1}
documented['inside-egress-reseq']=${documented['inside-egress-reseq']//wg0/gre1}
try gre1 192.168.1.2

kernel_done
