# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For TCP transfers across the test bench, by iperf3.

# shellcheck source=testbench.sh
source "${BASH_SOURCE[0]%/*}/testbench.sh"

need iperf3 nstat ss wg

is_listening() {
	[[ $(ss -N receiver -Hltn 'sport = 5201') ]]
}

segments_out_of_order() {
	local counter

	counter=$(inside receiver nstat -asz TcpExtTCPOFOQueue)
	[[ $counter =~ [0-9]+ ]] && echo "${BASH_REMATCH[0]}"
}

# transfer ADDRESS IPERF3-OPTION...: sets $retransmissions, $goodput in Mbit/s, and
# $out_of_order, the segments that reached the receiver's TCP ahead of a gap
# shellcheck disable=SC2034 # the tests use them
transfer() {
	local before report server

	before=$(segments_out_of_order)
	ip netns exec receiver iperf3 --server --one-off >"$TMP/server" 2>&1 &
	server=$!
	wait_until is_listening
	# What an earlier connection learnt about the path must not help this one.
	ip -n sender tcp_metrics flush all
	report=$(inside sender iperf3 --format m --interval 0 --client "$@" 2>&1)
	if [[ ! $report =~ ([0-9]+)\ +sender.*\ ([0-9.]+)\ Mbits/sec\ +receiver ]]; then
		fail "a transfer to $1" "$report"$'\n'"$(<"$TMP/server")" >&2
		kill $server
		tap_done
	fi
	wait $server
	retransmissions=${BASH_REMATCH[1]} goodput=${BASH_REMATCH[2]}
	out_of_order=$(($(segments_out_of_order) - before))
}

# The kernel's wait for a cipher's module can run out in such a leap of time as testbench.sh
# describes. The cipher is there at a later try.
load_ciphers() {
	wait_until ip xfrm state add src 10.0.0.1 dst 10.0.0.2 proto esp spi 0x100 \
		enc 'cbc(aes)' for-a-bench-only auth 'hmac(sha256)' not-a-secret 2>/dev/null
}
