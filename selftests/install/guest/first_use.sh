#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# In a guest where reseq is installed: tc finds the plugin and the module by itself,
# and the README's commands put a stream in order.
#
#   sender  eth0 ---- netem, 5 +- 2 ms ----> eth0  the guest
# shellcheck source=../../lib/tap.sh
source "$(dirname "$0")/../lib/tap.sh"
[[ -d /run/job ]] || skip_all "this changes eth0, and is for a guest only"
# iperf3 makes files. In /tmp the guest would wait for the host's disk, and its clock leap.
export TMPDIR=$TMP

# Prints the server's counts: "OUT-OF-ORDER LOST DATAGRAMS"
stream() {
	local server report out_of_order=0

	iperf3 --server --one-off >"$TMP/server" 2>&1 &
	server=$!
	until [[ $(ss -Hltn 'sport = 5201') ]] || ! kill -0 $server; do
		sleep 0.05
	done
	ip netns exec sender iperf3 --client 10.0.0.2 --udp --bitrate 10M --time 1 >&2 || kill $server
	wait $server
	report=$(sed '1,/^- - -/d' "$TMP/server")
	[[ $report =~ ([0-9]+)\ datagrams\ received\ out-of-order ]] && out_of_order=${BASH_REMATCH[1]}
	[[ $report =~ ([0-9]+)/([0-9]+)\ \(.*receiver ]] && echo "$out_of_order ${BASH_REMATCH[*]:1}"
}

ip netns add sender
ip link add eth0 up type veth peer eth0 netns sender
ip address add 10.0.0.2/24 dev eth0
ip -n sender link set eth0 up
ip -n sender address add 10.0.0.1/24 dev eth0
tc -n sender qdisc add dev eth0 root netem delay 5ms 2ms

check "the module is not loaded, and TC_LIB_DIR is not set" \
	test ! -d /sys/module/sch_reseq -a ! -v TC_LIB_DIR
check "tc qdisc add loads it" tc qdisc add dev eth0 root reseq seq rtp timeout 5ms buffer 64k
matches "tc shows the rule" "$(tc qdisc show dev eth0)" 'reseq .*seq rtp .*timeout 5ms'
tc qdisc del dev eth0 root
check "the module unloads" rmmod sch_reseq

# A second at 10 Mbit/s is 863 datagrams of 1,448 bytes.
matches "the link reorders iperf3's stream" "$(stream)" '^[1-9][0-9]{2} [0-9]+ 8[0-9]{2}$'
check "the README's commands" runuser --login user -c 'bash -e /opt/readme.sh'
matches "none is out of order now, and none is lost" "$(stream)" '^0 0 8[0-9]{2}$'

ip link add leg type dummy
check "reseq link add loads the link's module" reseq link add both --dev leg --copy --auto
check "which unloads once the link is deleted" bash -ec 'reseq link del both; rmmod reseq_link'
tap_done
