#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What sockets see behind the hook, on a device that receives in batches, as a NIC does.
# shellcheck source=../lib/ingress.sh
source "$(dirname "$(realpath "$0")")/../lib/ingress.sh"

need ethtool
# Only so does a veth receive through NAPI.
ethtool -K near tso off tx-udp-segmentation off >/dev/null
ethtool -K far gro on

# Packet 3 came before 2, so its stamp is the earlier. A socket keeps the first NAPI id it sees.
hook "$RULE"
redirect far
arrive near '1 3 2'
collect
equal "a redirect loses the time of arrival and the queue" "$got | $early_stamps $napi_id" '1 2 3 | 0 0'
tc qdisc del dev far ingress
hook "$RULE ingress far"
arrive near '3 2 1'
collect
equal "the hook keeps both" "$got | $early_stamps $((napi_id > 0))" '1 2 3 | 2 1'

# in_batches DEV COMMAND...: netem lets its packets go 32 at a time
in_batches() {
	"${@:2}" tc qdisc replace dev "$1" root netem limit 10000 slot 1ms 1ms packets 32
}

# all_came COUNT: adds to $all what the socket has had since
all_came() {
	collect
	all+=${all:+${got:+ }}$got
	(($(count "$all") >= $1))
}

# gather COUNT COMMAND...
gather() {
	all=''
	"${@:2}" >/dev/null
	wait_until all_came "$1"
}

in_batches near
hook "${RULE% 1} 0 ingress far"
gather 1001 flood near shuffled=4 1001 1
equal "1,001 packets in batches reach the socket in order" "$all" "$(echo {0..1000})"
tc qdisc del dev anchor root
gather 1001 flood near shuffled=4 1001 1
check "without reseq they do not" test "$(count "$all")" = 1001 -a "$all" != "$(echo {0..1000})"

add_netns sender
ip link set near netns sender up
in_sender() {
	ip netns exec sender "$@"
}
in_sender ip address add 10.0.0.1/24 dev near
in_sender ip neighbour add 10.0.0.2 lladdr 02:00:00:00:00:02 dev near
in_batches near in_sender

hook "$RULE ingress far"
gather 200 in_sender send_rtp to=10.0.0.2 period=0 large=10 1..200
equal "when one datagram in ten is fragmented, all stay in order" "$all" "$(echo {1..200})"
counted "and nothing waits" delivered 200 passed 40 reordered 0 lost 0
gather 30 in_sender send_rtp to=10.0.0.2 period=0 large=10 211..230 201..210
equal "a fragmented datagram waits for its turn" "$all" "$(echo {201..230})"
tc -n sender qdisc del dev near root

# goodput: of 10 MB of TCP without TSO, where each packet's cost shows most, in Mbit/s
goodput() {
	iperf3 --server --one-off >/dev/null &
	wait_until grep -q ':1451 ' /proc/net/tcp{,6} 2>/dev/null
	[[ $(in_sender iperf3 -c 10.0.0.2 -n 10M -f m -i 0) =~ ([0-9]+)\ Mbits/sec\ +receiver ]]
	wait $!
	echo "${BASH_REMATCH[1]}"
}

if times_are_exact && command -v iperf3 >/dev/null; then
	ethtool -K far gro off
	hook "$RULE"
	goodput >/dev/null
	alone=$(goodput)
	redirect far
	redirected=$(goodput)
	tc qdisc del dev far ingress
	hook "$RULE ingress far"
	hooked=$(goodput)
	note "TCP makes $alone Mbit/s alone, $hooked beside the hook, $redirected through a redirect"
	check "TCP beside a rule for RTP is within 3% of its speed" test $((100 * hooked)) -ge $((97 * alone))
	check "through a redirect it is not" test $((100 * redirected)) -lt $((97 * alone))
else
	skip "TCP beside a rule for RTP" "it needs iperf3 and exact times"
fi

esp='xfrm state add src 10.0.0.1 dst 10.0.0.2 proto esp spi 0x100 enc ecb(cipher_null) ""'
# esp_seen NAME GRO WARNING PACKETS
esp_seen() {
	local said

	ethtool -K far gro "$2"
	said=$(hook 'seq esp timeout 1h buffer 64000 start first ingress far' 2>&1)
	gather 3 in_sender send_rtp to=10.0.0.2 1..3
	read_totals anchor
	matches "$1" "$all | ${total[delivered]} | $said" "^1 2 3 \| $4 \| $3$"
}

# The first try may end before the cipher's module has loaded.
if modprobe esp4_offload 2>/dev/null && wait_until commands ip "$esp" 2>/dev/null; then
	defer 'ip xfrm state flush; rmmod esp4_offload 2>/dev/null'
	ip -n sender -batch - <<<"$esp"$'\nxfrm policy add dst 10.0.0.2 dir out tmpl proto esp'
	esp_seen "ESP that GRO decrypts is never seen, and tc says what to change" on '.*gro off.*' 0
	esp_seen "which works" off '' 3
else
	skip "ESP and GRO" "the kernel has no esp4_offload"
fi

kernel_done
