#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Everything that can be done to the qdisc, while another CPU sends packets that it holds.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"
# shellcheck source=../lib/race.sh
source "$TOP/selftests/lib/race.sh"

SENDERS=('near shuffled=20 5' 'near gap 24')
rule='seq rtp timeout 2ms buffer 64000 window 100'
child="qdisc replace dev near parent 1:1 handle 5: reseq $rule flows 16"
change='qdisc change dev near parent 1:1 reseq'
# drr keeps a list of the classes that have packets, so a miscount corrupts it.
tree=('qdisc replace dev near root handle 1: drr' 'class replace dev near parent 1: classid 1:1 drr'
	'filter add dev near parent 1: matchall classid 1:1' "$child")

commands tc "${tree[@]}"

race "changing the qdisc" many tc "$change timeout 1s" "$change key none limit 5" \
	"$change buffer 100 overflow flush memory_limit 9000" "$change timeout 0 late pass" \
	"$change seq none" "$child"
settled near "loses no packet" "$sent"

race "adding, changing and deleting classes and filters" many tc \
	"class add dev near parent 5: classid 5:1 reseq $rule timeout 1s" \
	'filter add dev near parent 5: protocol ip flower ip_proto udp classid 5:1' \
	'class change dev near classid 5:1 reseq timeout 2s key id' \
	'filter add dev near parent 5: u32 match u32 0 0 classid 5:1' \
	'filter del dev near parent 5:' 'class del dev near classid 5:1'
settled near "loses no packet" "$sent"

race "dumping" many tc 'class show dev near' 'qdisc show dev near'
settled near "loses no packet" "$sent"

race "replacing the qdisc" many tc "${child/5:/6:} timeout 1s" "$child"
race "taking the link down and up" many ip 'link set near down' 'link set near up'
flood near gap 10 1 >/dev/null
settled near "leaves nothing in the qdisc or its parent"

# holding DEV [NETNS]
holding() {
	read_totals "$@"
	((total[held_packets]))
}

# A new device and tree, which hold packets
rebuild() {
	add_veth near far && commands tc "${tree[@]}" "$change timeout 1h" && wait_until holding near
}

delete_device() {
	ip link del near && rebuild
}

# The namespace holds what the far end receives, and takes the near end with it.
delete_namespace() {
	add_netns doomed && ip link set far netns doomed up &&
		ip -n doomed link add ifb up type ifb &&
		tc -n doomed -batch - <<-EOF &&
			qdisc add dev ifb root reseq seq rtp timeout 1h buffer 64000
			qdisc add dev far ingress
			filter add dev far ingress matchall action mirred egress redirect dev ifb
		EOF
		wait_until holding ifb doomed && ip netns del doomed &&
		wait_until test ! -e /sys/class/net/near && rebuild
}

reload_module() {
	! rmmod sch_reseq && ip link del near && wait_until rmmod sch_reseq &&
		insmod "$RESEQ_MODULE" && rebuild
}

race "deleting the device" delete_device
race "deleting the namespace" delete_namespace
if [[ ${RESEQ_MODULE:-} ]]; then
	race "unloading the module, which is refused while it is in use" reload_module
else
	skip "unloading the module" "this host may be using it"
fi

kernel_done
