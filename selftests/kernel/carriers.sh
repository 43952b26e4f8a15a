#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each carrier through the kernel. unit/carriers_test.c has the finer points.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

# Of a frame longer than a page, a packet socket keeps only the Ethernet header in line.
paged=len=5000
ip -batch - <<-EOF
	link set near mtu 9000
	link set far mtu 9000
	link add near.7 up link near type vlan id 7
	link add far.7 up link far type vlan id 7
EOF

# in_order NAME "CARRIER [OPTION...]" WORD...: two flows, and a packet of neither
in_order() {
	fresh_qdisc "${RULE[@]}" seq "$2" timeout 1s
	expect "$1" '0:A1 1:B1 2:A3 3:B2 4:-9 5:A2 6:A3' 'A1 B1 B2 -9 A2 A3' \
		'flows 2 duplicates 1 passed 1' unhurried "${@:3}"
}

for carrier in rtp iperf3 icmp gre esp wireguard gtpu; do
	in_order "$carrier, paged, in IPv6 with extension headers" $carrier $carrier $paged ipv6 options
	in_order "$carrier, in IPv4 with options, behind two tags" $carrier $carrier options vlans=2
done
for carrier in rtag hsr prp avtp pw detnet; do
	in_order "$carrier" $carrier $carrier
	in_order "$carrier, paged, behind a tag" $carrier $carrier $paged vlans=1
done
in_order "esp in UDP" esp esp-udp
in_order "raw" 'raw base udp offset 2 bits 16 id 8 4 port 5004' rtp
in_order "untag" 'rtag untag' rtag untagged
in_order "untag, paged, behind two tags" 'rtag untag' rtag untagged $paged vlans=2

fresh_qdisc "${RULE[@]}" seq pw timeout 1s
expect "a pseudowire's 65535 is followed by 1, and 0 passes" '0:65534 1:1 2:0 3:65535' \
	'65534 0 65535 1' 'lost 0 passed 1' pw unhurried
fresh_qdisc "${RULE[@]}" timeout 1s key none
expect "key none joins streams" '0:A1 1:B3 2:A2 3:B2' 'A1 A2 B3' 'flows 1 duplicates 1' unhurried

fresh_qdisc "${RULE[@]}" seq rtag untag timeout 1s
departures=$(play near.7 far.7 '0:1 1:3 2:2' rtag untagged unhurried)
equal "untag, with the VLAN tag outside the packet" "${departures//@+([0-9.])/}" $'1 2 3\n3 3'
matches "and that VLAN is in the key" "$(tc -s class show dev near)" \
	'rtag \* > 02:00:00:00:01:02 vlan 7'

kernel_done
