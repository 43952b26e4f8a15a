#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# TCP's goodput and retransmissions through each tunnel on the test bench: over the slow path
# alone, sprayed over both, and sprayed with the recipe's reseq. Medians of three transfers.
here=$(dirname "$(realpath "$0")")
[[ ${RESEQ_CLOCK:-} ]] || exec "$here/../vm/run.sh" "${1:-6.12}" "$here/tcp.sh"
# shellcheck source=../lib/testbench.sh
source "$here/../lib/testbench.sh"
# shellcheck source=../lib/tcp.sh
source "$TOP/selftests/lib/tcp.sh"

need wg

TUNNELS=(gre wireguard esp)
SIZES=(500K 4M)
declare -A row

# measure INDEX: add a column to that tunnel's rows
measure() {
	local size

	for size in "${SIZES[@]}"; do
		median_transfer 3 "192.168.$(($1 + 1)).2" --bytes "$size" --congestion cubic
		row[$1 $size]+=$(printf '%12s %5d' "$goodput" "$retransmissions")
	done
}

load_ciphers
tc -n network qdisc change dev fast root netem delay 15ms
for i in "${!TUNNELS[@]}"; do
	as_documented "${TUNNELS[i]}"
	measure "$i"
done

tc -n network qdisc change dev fast root netem delay 5ms
as_documented spray
for i in "${!TUNNELS[@]}"; do
	measure "$i"
	apply_recipe "${TUNNELS[i]}-reseq" eth0 eth1
	measure "$i"
	remove_recipe
done

echo "TCP (CUBIC) on Linux $(uname -r): Mbit/s and retransmissions"
printf '%-15s%18s%18s%18s\n' '' 'one path' sprayed 'with reseq'
for size in "${SIZES[@]}"; do
	for i in "${!TUNNELS[@]}"; do
		printf '%-10s%5s%s\n' "${TUNNELS[i]}" "$size" "${row[$i $size]}"
	done
done
