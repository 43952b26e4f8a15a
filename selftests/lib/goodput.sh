# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# TCP's goodput over the bonded links, for bench/bonding.sh and field/goodput.sh. Choose the
# links and the load with a case_ function, and then measure each contender.

# shellcheck source=../lib/bonded.sh
source "${BASH_SOURCE[0]%/*}/bonded.sh"
# shellcheck source=../lib/tcp.sh
source "${BASH_SOURCE[0]%/*}/tcp.sh"

preload iperf3

# Delays are in milliseconds, and one packet in $loss is lost.
# case_skew FAST SLOW BACK
case_skew() {
	fast=$1 slow=$2 back=$3 loss='' swings='' load=(--bytes 6M)
}

case_loss() {
	fast=10 slow=30 back=10 loss=550 swings='' load=(--time 10 --parallel 4)
}

case_swing() {
	fast=5 slow=60 back=1 loss='' swings=yes load=(--time 12)
}

case_ordered() {
	fast=30 slow=30 back=1 loss=200 swings='' load=(--time 20)
}

# swing RATE: moves the slow link's delay from $fast to $slow and back, every four seconds.
# With a rate, netem keeps order meanwhile.
swing() {
	local step

	for ((step = 0; ; step = (step + 1) % 40)); do
		echo "qdisc change dev eth1 root netem rate $1mbit" \
			"delay $((fast * 1000 + (slow - fast) * 50 * (step < 20 ? step : 40 - step)))us"
		sleep 0.1
	done > >(tc -batch -)
}

# new_bench RATE: of each link, in Mbit/s
new_bench() {
	as_documented bond-clean
	as_documented bond
	set_delays "$fast" "$slow" "$back" "$1"
	# Two links that lost in step would cost TCP one slowdown for both losses.
	if [[ $loss && $1 == 20 ]]; then
		lose_one_in $((loss * 9 / 10)) $((loss * 9 / 8))
	elif [[ $loss ]]; then
		lose_one_in "$loss"
	fi
	[[ ! $swings ]] || in_background sender swing bash -c \
		"$(declare -p fast slow; declare -f swing); swing $1"
}

# The contenders. Each builds a new bench, so that no rule has learnt from an earlier transfer.

# one_link [FLAG...]: the slow link alone, at the rate of both; with a rule, if there are flags
one_link() {
	new_bench 40
	ip -n sender link delete eth0
	((!$#)) || apply_rule bond0 "$@"
}

# bond [FLAG...]
bond() {
	new_bench 20
	((!$#)) || apply_rule bond0 "$@"
}

# gre FLAG...: a tunnel over the bond, and a rule for it
gre() {
	local host=0 name

	bond --seq gre --drop never --buffer 2MB "$@"
	for name in sender receiver; do
		host=$((host + 1))
		ip -n $name -batch - <<-EOF
			link add gre1 up type gre local 10.1.0.$host remote 10.1.0.$((3 - host)) oseq
			address add 192.168.1.$host/24 dev gre1
		EOF
	done
	address=192.168.1.2
}

mptcp() {
	local host=0 name

	bond
	for name in sender receiver; do
		host=$((host + 1))
		ip -n $name -batch - <<-EOF
			link del bond0
			link set eth0 up gso_max_segs 1
			link set eth1 up gso_max_segs 1
			address add 10.1.0.$host/24 dev eth0
			address add 10.1.1.$host/24 dev eth1
			mptcp limits set subflows 2 add_addr_accepted 2
		EOF
	done
	ip -n receiver mptcp endpoint add 10.1.1.2 dev eth1 signal
	IPERF3=(mptcpize run iperf3)
}

# measure CONTENDER [FLAG...]: sets $goodput and $retransmissions
measure() {
	local address=10.1.0.2 IPERF3=(iperf3)

	"$@"
	transfer "$address" --congestion cubic "${load[@]}"
	stop_background
}
