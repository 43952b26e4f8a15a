#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The recipe that takes its rule from a capture: traffic like the captured then comes in order.
# shellcheck source=../lib/testbench.sh
source "$(dirname "$(realpath "$0")")/../lib/testbench.sh"
# shellcheck source=../lib/rtp.sh
source "$TOP/selftests/lib/rtp.sh"

RANGES=(1..40 46..50 41..45 61..80 51..60 81..100)
# Long enough for a slow kernel to keep within the headroom
PERIOD_MS=5

send() {
	listen_during receiver ip netns exec sender send_rtp to=10.0.0.2 period=$PERIOD_MS \
		"${RANGES[@]}"
}

send
equal "without reseq, the stream stays out of order" "$socket" "$(numbered 1 "${RANGES[@]}")"

arrivals=()
for packet in $wire; do
	arrivals+=("$((${#arrivals[@]} * PERIOD_MS)):${packet#*:}")
done
cd "$TMP" || exit
make_capture size=254 port=5004 "${arrivals[@]}" >traffic.pcap

apply_recipe capture-reseq eth0
send
equal "with the capture's rule it is in order" "$socket" "$(numbered 1 1..100)"
check_recipe "and nothing is discarded" delivered 100 lost 0 late 0 overflows 0

if command -v tcpreplay >/dev/null; then
	remove_recipe
	apply_recipe capture-reseq eth0
	as_documented tcpreplay
	check_recipe "nor when tcpreplay plays the capture itself" delivered 100 lost 0 late 0
	check "which was out of order" test "${total[reordered]}" -ge 25
else
	skip "the capture itself, from tcpreplay" "tcpreplay is not installed"
fi

kernel_done
