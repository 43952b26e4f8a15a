#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Instructions per 64-byte packet through a link, beside the kernel's PRP device, and beside
# gretap with oseq over a bond, which reseq orders. Sending is into dummy devices. With receiving
# it is over veth pairs, up to IP's first look. Each is above the same over one plain device.
here=$(dirname "$(realpath "$0")")
[[ ${RESEQ_CLOCK:-} ]] || exec "$here/../vm/run.sh" "${1:-6.12}" "$here/link.sh"
# shellcheck source=../lib/recipes.sh
source "$here/../lib/recipes.sh"

load_link_module
PACKETS=10000
SIZES=(--timeout 10ms --buffer 1MB --start first)
declare -A cost

# These make the device "top" over eth0 and eth1. $host is 1 on the sender, and 2 on the receiver.
plain() {
	ip -n "$netns" link set eth0 name top
}

link() {
	inside "$netns" reseq link add top --dev eth0 --dev eth1 "$1" "${SIZES[@]}"
}

prp() {
	ip -n "$netns" -batch - <<-EOF
		link set eth0 up
		link set eth1 up
		link add top type hsr slave1 eth0 slave2 eth1 proto 1
	EOF
}

gre() {
	ip -n "$netns" -batch - <<-EOF || return
		link add bond address 02:00:00:00:00:0$host up type bond mode $1
		link set eth0 master bond
		link set eth1 master bond
		address add 10.1.0.$host/24 dev bond
		neighbour add 10.1.0.$((3 - host)) lladdr 02:00:00:00:00:0$((3 - host)) dev bond
		link add top type gretap local 10.1.0.$host remote 10.1.0.$((3 - host)) oseq
	EOF
	inside "$netns" reseq apply --dev bond --seq gre "${SIZES[@]}"
}

# build NETNS HOST COMMAND...
build() {
	local netns=$1 host=$2

	printf "link set %s address 02:00:00:00:00:0$host\n" eth0 eth1 | ip -n "$netns" -batch - &&
		"${@:3}" >/dev/null || exit
	# PRP has its first leg's address, and takes no other.
	[[ $3 == prp ]] || ip -n "$netns" link set top address "02:00:00:00:00:0$host" || exit
	ip -n "$netns" link set top up
}

send() {
	local result

	sleep 2 # for the carriers
	result=$(inside sender flood top rising $PACKETS 1 warm=$PACKETS) || exit
	cost[$1]=${result#* }
}

# measure COMMAND...
measure() {
	local arrived

	add_netns sender
	printf 'link add %s type dummy\n' eth0 eth1 | ip -n sender -batch -
	build sender 1 "$@"
	send "$* out"
	ip netns del sender

	add_netns sender receiver
	printf 'link add %s type veth peer %s netns receiver\n' eth0 eth0 eth1 eth1 | ip -n sender -batch -
	build sender 1 "$@"
	build receiver 2 "$@"
	send "$* through"
	arrived=$(($(kernel_counter receiver IpInAddrErrors) + $(kernel_counter receiver IpExtInNoRoutes)))
	# PRP loses the first.
	((arrived == 2 * PACKETS || arrived == 2 * PACKETS - 1)) ||
		{ echo "$*: $arrived of $((2 * PACKETS)) packets arrived: the figure is void" && exit 1; }
	ip -all netns del
}

# row NAME COMMAND [PEER...]
row() {
	local way peer

	printf '%-28s' "$1"
	for way in out through; do
		cost[$2 $way]=$((${cost[$2 $way]} - ${cost[plain $way]}))
		printf '%10d' "${cost[$2 $way]}"
	done
	for peer in "${@:3}"; do
		awk "BEGIN { printf \"  %.2f x ${peer%% *}\", ${cost[$2 through]} / ${cost[$peer through]} }"
	done
	echo
}

for command in plain prp 'gre broadcast' 'gre balance-rr' 'link --copy' 'link --spray'; do
	# shellcheck disable=SC2086 # a command
	measure $command
done

echo "Instructions per packet above one plain device, Linux $(uname -r)"
printf '%-28s%10s%10s\n' '' sending 'both ends'
row 'PRP, which does not order' prp
row 'GRE, broadcast bond, reseq' 'gre broadcast'
row 'reseq link --copy' 'link --copy' prp 'gre broadcast'
row 'GRE, balance-rr bond, reseq' 'gre balance-rr'
row 'reseq link --spray' 'link --spray' 'gre balance-rr'
