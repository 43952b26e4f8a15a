#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# TCP through the kernel's own tunnels, sprayed over two paths of unequal delay.
# shellcheck source=../lib/testbench.sh
source "$(dirname "$(realpath "$0")")/../lib/testbench.sh"
# shellcheck source=../lib/tcp.sh
source "$TOP/selftests/lib/tcp.sh"

need wg ethtool

# A window that the bench's queue can hold: with no loss, only reordering makes gaps.
TRANSFER=(--bytes 500K --window 48K)

# try TUNNEL RECIPE ADDRESS
try() {
	local control

	as_documented "$1"
	transfer "$3" "${TRANSFER[@]}"
	check "$1: without reseq, TCP gets segments out of order" test "$out_of_order" -ge 20
	control="$retransmissions retransmissions, $goodput Mbit/s"

	apply_recipe "$2" eth0 eth1
	transfer "$3" "${TRANSFER[@]}"
	equal "$1: with reseq it gets none" "$out_of_order" 0
	check_recipe "$1: nothing is discarded" lost 0 late 0 overflows 0
	check "$1: the buffer did that" test "${total[reordered]}" -ge 20
	note "$1: without reseq $control; with it $retransmissions, $goodput Mbit/s"
	remove_recipe
}

as_documented spray
# The debug kernel takes as long over an ESP packet as the two paths differ by.
[[ ${RESEQ_KERNEL:-} != debug ]] || tc -n network qdisc change dev slow root netem delay 60ms
try gre gre-reseq 192.168.1.2
try wireguard wireguard-reseq 192.168.2.2
if load_ciphers; then
	# As apply advises. Before Linux 5.13 a veth begins with it on.
	inside receiver ethtool -K eth0 gro off
	inside receiver ethtool -K eth1 gro off
	try esp esp-reseq 192.168.3.2
else
	skip esp "this kernel has no ESP with AES and SHA-256"
fi

kernel_done
