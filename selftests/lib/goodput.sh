# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# TCP's goodput over the bonded links, for bench/bonding.sh and field/goodput.sh. Choose the links
# with use_links, build a contender's bench, and then measure it.

# shellcheck source=../lib/bonded.sh
source "${BASH_SOURCE[0]%/*}/bonded.sh"

preload upload
modprobe tcp_bbr

# One packet in so many is lost on lossy links.
LOSS=333

# use_links FAST,SLOW,RATE,RATE,lossy|clean: in ms and Mbit/s. The way back takes 1 ms.
use_links() {
	IFS=, read -r fast slow fast_rate slow_rate loss <<<"$1"
}

# The contenders. Each builds a new bench.

bond() {
	as_documented bond-clean
	as_documented bond
	protocol=tcp
	set_delays "$fast" "$slow" 1 "$fast_rate" "$slow_rate"
	# Two links that lost in step would cost TCP one slowdown for both losses.
	periods=([0]=$((LOSS * 9 / 10)) [1]=$((LOSS * 9 / 8)))
	[[ $loss == clean ]] || lose_one_in "${periods[@]}"
}

# The slow link alone, at the rate of both.
one_link() {
	loss=clean slow_rate=$((fast_rate + slow_rate)) bond
	periods=([1]=$LOSS)
	[[ $loss == clean ]] || lose_one_in $LOSS
	ip -n sender link delete eth0
}

mptcp() {
	local host=0 name

	bond
	for name in sender receiver; do
		host=$((host + 1))
		printf '%s\n' 'link del bond0' "link set eth"{0,1}" up gso_max_segs 1" \
			"address add 10.1.0.$host/24 dev eth0" "address add 10.1.1.$host/24 dev eth1" \
			'mptcp limits set subflows 2 add_addr_accepted 2' | ip -n $name -batch -
	done
	ip -n receiver mptcp endpoint add 10.1.1.2 dev eth1 signal
	protocol=mptcp
}

# restart_losses SHIFT: each link counts from zero again, and so every contender loses the same
# packets. Which ones those are changes a short transfer's rate by up to a quarter.
restart_losses() {
	local link

	[[ $loss != clean ]] || return 0
	for link in "${!periods[@]}"; do
		echo "filter del dev eth$link ingress"
		echo "filter add dev eth$link ingress matchall action pass random determ drop $((periods[link] + $1))"
	done | tc -n receiver -batch -
}

serve_uploads() {
	# What an earlier connection learnt about the path must not help the next.
	inside sender sysctl -q net.ipv4.tcp_no_metrics_save=1
	in_background receiver upload.log upload serve
	wait_until is_listening receiver 7001
}

# upload_by CONGESTION-CONTROL LOAD...: prints Mbit/s
upload_by() {
	inside sender upload 10.1.0.2 "$protocol" "$@"
}

paws_discards() {
	kernel_counter receiver TcpExtPAWSEstab
}
