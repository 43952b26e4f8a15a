#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# TCP's goodput and retransmissions through each tunnel on the test bench: over the slow path
# alone, sprayed over both, and sprayed with the recipe's reseq. Medians of three transfers.
here=$(dirname "$(realpath "$0")")
[[ ${RESEQ_CLOCK:-} ]] || exec "$here/../vm/run.sh" "${1:-6.12}" "$here/tcp.sh"
# shellcheck source=../lib/tcp.sh
source "$here/../lib/tcp.sh"

TUNNELS=(gre wireguard esp)
SIZES=(500K 4M)
declare -A row

median() {
	printf '%s\n' "$@" | sort -n | sed -n 2p
}

# measure INDEX: add a column to that tunnel's rows
measure() {
	local size goodputs counts

	for size in "${SIZES[@]}"; do
		goodputs=() counts=()
		for _ in 1 2 3; do
			transfer "192.168.$(($1 + 1)).2" --bytes "$size" --congestion cubic
			goodputs+=("$goodput") counts+=("$retransmissions")
		done
		row[$1 $size]+=$(printf '%12s %5d' "$(median "${goodputs[@]}")" "$(median "${counts[@]}")")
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
