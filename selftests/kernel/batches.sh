#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Packets that come many in one: from a UDP_SEGMENT sender, and from GRO in front of the ifb.
#
#   sender  eth0 10.0.0.1 ------ 10.0.0.2 eth0  receiver
# shellcheck source=../lib/kernel.sh
source "$(dirname "$(realpath "$0")")/../lib/kernel.sh"
# shellcheck source=../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"
# shellcheck source=../lib/rtp.sh
source "$TOP/selftests/lib/rtp.sh"

# Out of order; then a batch that is half copies, one that is all copies, and one after a loss.
BATCHES=(11..20 1..10 31..40 21..30 36..45 1..10 51..60)
ORDERED=$(numbered 1 1..45 51..60)
TOTALS=(packets 55 delivered 55 duplicates 15 lost 5 passed 0)
RULE='seq rtp timeout 500ms buffer 64k'
HTB=('htb default 1' 'htb rate 100mbit quantum 1514')

times_are_exact || allow_for_slow_host
add_netns sender receiver
ip -n sender -batch - <<-EOF
	link add eth0 up type veth peer eth0 netns receiver
	address add 10.0.0.1/24 dev eth0
	neighbour add 10.0.0.2 lladdr 02:00:00:00:00:02 dev eth0
EOF
ip -n receiver -batch - <<-EOF
	link set eth0 up address 02:00:00:00:00:02
	address add 10.0.0.2/24 dev eth0
EOF

# send [BATCH...]
send() {
	(($#)) || set -- "${BATCHES[@]}"
	segments=$(($# * 10))
	listen_during receiver ip netns exec sender send_rtp to=10.0.0.2 batch "$@"
}

# backlogs NETNS DEV: of its qdiscs and classes, each different one once
backlogs() {
	local rest found=''

	rest=$(printf '%s show dev %s\n' qdisc "$2" class "$2" | tc -n "$1" -s -batch -)
	while [[ $rest =~ backlog\ [0-9A-Za-z]+\ [0-9]+p ]]; do
		[[ $found == *"${BASH_REMATCH[0]}"* ]] || found+=" ${BASH_REMATCH[0]}"
		rest=${rest#*"${BASH_REMATCH[0]}"}
	done
	echo "${found# }"
}

# judge NAME NETNS DEV [WANTED TOTAL VALUE...]
judge() {
	local counters

	(($# > 3)) || set -- "$@" "$ORDERED" "${TOTALS[@]}"
	read_totals "$3" "$2"
	counters="$(totals_like "${@:5}") $(conservation $segments "$(count "$socket")")"
	equal "$1: in order, counted one by one, and no queue is left" \
		"$socket |$counters | $(backlogs "$2" "$3")" "$4 | ${*:5} conserved | backlog 0b 0p"
}

# under NETNS DEV QDISC [CLASS [OPTIONS]]: reseq as the child of class 1:1
under() {
	printf '%s\n' "qdisc replace dev $2 root handle 9: pfifo" \
		"qdisc replace dev $2 root handle 1: $3" \
		${4:+"class add dev $2 parent 1: classid 1:1 $4"} \
		"qdisc add dev $2 parent 1:1 reseq $RULE ${5:-}" | tc -n "$1" -batch -
}

# segment_under QDISC [CLASS]
segment_under() {
	under sender eth0 "$@"
	send
	judge "UDP_SEGMENT under ${1%% *}" sender eth0
}

# gro NAME ETHTOOL-SETTING...: the sender's device splits the batches, the receiver's joins them
gro() {
	local ifb

	ip netns exec receiver ethtool -K eth0 gro on "${@:2}"
	send
	equal "$1: without reseq, packets are joined and stay out of order" \
		"$(($(count "$wire") < segments / 2)) $socket" "1 $(numbered 1 "${BATCHES[@]}")"

	ifb=$(ip netns exec receiver reseq apply --dev eth0 --seq rtp --port 5004 --timeout 500ms \
		--buffer 64kB)
	[[ $ifb =~ reseq[0-9]+ ]] && ifb=${BASH_REMATCH[0]}
	send
	judge "$1" receiver "$ifb"
	ip netns exec receiver reseq remove --dev eth0 >/dev/null

	ip -n receiver link add shaped up type ifb
	printf '%s\n' 'qdisc add dev eth0 clsact' \
		'filter add dev eth0 ingress matchall action mirred egress redirect dev shaped' |
		tc -n receiver -batch -
	under receiver shaped "${HTB[@]}"
	send
	judge "$1 under htb" receiver shaped
	tc -n receiver qdisc del dev eth0 clsact
	ip -n receiver link del shaped
}

send
equal "UDP_SEGMENT: without reseq, they stay out of order" "$socket" "$(numbered 1 "${BATCHES[@]}")"
if linux_since 5.11; then
	equal "and the batches travel whole" "$wire" "1:11 1:1 1:31 1:21 1:36 1:1 1:51"
else
	skip "and the batches travel whole" "this veth splits them"
fi

as_documented shaped-reseq sender
send
judge "UDP_SEGMENT under htb" sender eth0
segment_under 'prio priomap 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0'
segment_under 'tbf rate 100mbit burst 10k limit 1m'
segment_under 'hfsc default 1' 'hfsc sc rate 100mbit'

under sender eth0 "${HTB[@]}" 'start 1 packets 4'
send 11..20 1..10
judge "a batch that fits only in part" sender eth0 "$(numbered 1 1..14)" delivered 14 overflows 6
tc -n sender qdisc del dev eth0 root

if ! linux_since 5.13; then
	skip GRO "this veth has none"
elif command -v ethtool >/dev/null; then
	ip netns exec sender ethtool -K eth0 tx-udp-segmentation off tx-gso-list off tso off
	ip netns exec receiver sh -c 'echo 500000 >/sys/class/net/eth0/gro_flush_timeout'
	gro GRO rx-udp-gro-forwarding on
	gro "GRO into lists" rx-udp-gro-forwarding off rx-gro-list on
else
	skip GRO "ethtool is not installed"
fi

kernel_done
