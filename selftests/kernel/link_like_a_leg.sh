#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What works over one leg works over the link. Each trial runs over a plain leg first, which gives
# the right result, and then over a link in either mode.
# shellcheck source=../lib/linked.sh
source "$(dirname "$(realpath "$0")")/../lib/linked.sh"

need socat tcpdump
preload datagrams socat tcpdump
WITH_IPV6=yes
declare -A result

# compare NAME RIGHT-RESULT TRIAL ARGUMENT...: the trial prints what came of traffic to $to
compare() {
	local way ways=(leg copy spray)

	[[ $mode == copy ]] || ways=(leg spray copy)
	for way in "${ways[@]}"; do
		take_way "$way"
		result[$way]=$("${@:3}")
	done
	matches "$1: over a leg" "${result[leg]}" "^($2)\$"
	equal "$1: the same over the link, in both modes" \
		"${result[copy]}; ${result[spray]}" "${result[leg]}; ${result[leg]}"
}

# take_way WAY: sets $to and $to6, the receiver's addresses. A leg keeps its own.
take_way() {
	local network=$leg_network

	[[ $1 == leg ]] || network=$link_network
	[[ $1 == leg || $1 == "$mode" ]] || set_mode "$1"
	to=10.$network.0.2 to6=fd0$network::2
}

# set_mode MODE: of the sender's link
set_mode() {
	mode=$1
	link_on sender add "$link" --replace "${legs[@]}" "--$mode" "${flags[@]}"
}

# queue_on_legs COMMAND...: tc's commands, with DEV for each of the sender's legs
queue_on_legs() {
	tc -n sender -force -batch <(printf 'qdisc del dev %s root\n' eth0 eth1) 2>/dev/null
	batch tc sender "${@//DEV/eth0}" "${@//DEV/eth1}"
}

# send_to ADDRESS COUNT SETTING...
send_to() {
	receive_during ip netns exec sender datagrams send "$@"
}

add_netns sender receiver
for host in sender receiver; do
	inside $host sysctl -qw net.ipv6.conf.default.{disable_ipv6,accept_dad,router_solicitations}=0
done
for leg in eth0 eth1; do
	ip -n sender link add $leg numtxqueues 2 type veth peer $leg netns receiver
done
link=both mode=copy legs=(--dev eth0 --dev eth1) leg_network=1 link_network=2
flags=(--timeout 500ms --buffer 1MB)
relink "${legs[@]}" --copy "${flags[@]}"
matches "link add says that PTP belongs on a leg" "$(<"$TMP/link.out")" 'hardware timestamps.*PTP'
give_addresses eth0 1
give_addresses both 2
for device in eth0 eth1 both; do
	wait_until has_carrier sender $device
done

blocking_sender() {
	send_to "$to" 1000 size=1200
	outcome
}

# The queue has room for a socket's buffer, and for a fifth of what is sent.
RATE=20mbit
times_are_exact || RATE=1mbit
SHAPER="qdisc add dev DEV root handle 1: tbf rate $RATE burst 2kB limit 250kB"
queue_on_legs "$SHAPER"
compare "a blocking sender is held back, and loses nothing" '1000 once, in order' blocking_sender

take_way copy
tc -n sender qdisc replace dev eth0 root handle 2: plug limit 100000
equal "copy: a leg that hangs neither stops the sender nor frees it" "$(blocking_sender)" "${result[leg]}"

timestamps() {
	inside sender datagrams send "$to" 5 stamps
}

queue_on_legs
compare "software timestamps of transmission" 5 timestamps

launch_times() {
	send_to "$to" 10 period=1000 launch=200000
	echo "$(outcome), $((got[least_us] / 10000))0 ms later"
}

queue_on_legs 'qdisc add dev DEV root etf clockid CLOCK_TAI delta 5000000'
if times_are_exact; then
	compare "etf sends at the launch time" '10 once, in order, 190 ms later' launch_times
else
	skip "etf sends at the launch time" "needs the instruction clock"
fi

# marks ADDRESS-VARIABLE: it must take longer than CoDel's interval
marks() {
	send_to "${!1}" 1000 size=1200 tos=2
	echo "$(outcome), $( ((got[marked])) && echo some || echo none) marked"
}

queue_on_legs "$SHAPER" 'qdisc add dev DEV parent 1: fq_codel ecn interval 20ms'
compare "fq_codel marks with ECN" '1000 once, in order, some marked' marks to
compare "likewise in IPv6" '1000 once, in order, some marked' marks to6
for host in sender receiver; do
	batch ip $host 'link add red link eth0 up type vlan id 7' 'link add blue link both up type vlan id 8'
done
give_addresses red 3
give_addresses blue 4
leg_network=3 link_network=4 compare "and in a VLAN" '1000 once, in order, some marked' marks to

# Whether a qdisc on the sender's eth0 holds 20 frames or more.
# shellcheck disable=SC2317 # wait_until calls it
has_long_queue() {
	[[ $(tc -n sender -s qdisc show dev eth0) =~ backlog\ [^\ ]+\ ([2-9][0-9]|[0-9]{3,})p ]]
}

# A bulk sender keeps about 40 ms of frames in the legs' queues.
urgent_beside_bulk() {
	local bulk

	ip netns exec sender datagrams send "$to" 0 size=1200 port=9 >/dev/null &
	bulk=$!
	wait_until has_long_queue || echo -n 'no queue: '
	send_to "$to" 20 period=2000 priority=6
	kill $bulk
	wait $bulk
	sleep 0.1 # for the queues to drain
	# The receiver holds urgent frames only once it has seen the legs reorder. Half of them may
	# have passed by then, so a low median does not show that none waited.
	echo "$(outcome), $( ((got[median_us] < 2000 && got[p99_us] < 20000)) && echo at once || echo late)"
}

MAP='num_tc 2 map 1 1 1 1 1 1 0 1 1 1 1 1 1 1 1 1 queues 1@0 1@1'
if times_are_exact; then
	queue_on_legs "$SHAPER" 'qdisc add dev DEV parent 1: handle 2: prio'
	set_mode copy
	take_way copy
	matches "link add says when priorities need numbers of their own" "$(<"$TMP/link.out")" \
		'prio on eth0 .*--by-priority'
	matches "and so does link show" "$(inside sender reseq link show 2>&1)" 'give --by-priority'
	equal "without them, urgent frames wait" "$(urgent_beside_bulk)" '20 once, in order, late'

	flags+=(--by-priority)
	set_mode copy
	compare "prio lets urgent frames pass" '20 once, in order, at once' urgent_beside_bulk
	queue_on_legs "qdisc add dev DEV root handle 2: mqprio $MAP hw 0" "${SHAPER/root/parent 2:2}"
	compare "so does mqprio" '20 once, in order, at once' urgent_beside_bulk
	queue_on_legs "qdisc add dev DEV root taprio $MAP base-time 0 clockid CLOCK_TAI \
		sched-entry S 01 20000000 sched-entry S 03 20000" 2>/dev/null
	compare "and taprio" '20 once, in order, at once' urgent_beside_bulk
	unset 'flags[-1]'
else
	skip "priorities" "needs the instruction clock"
fi

# Tunnels, through a router whose far side has a smaller MTU
queue_on_legs
add_netns router
inside router sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 \
	net.ipv6.conf.default.{disable_ipv6,accept_dad}=0
for host in sender:8 receiver:9; do
	name=${host%:*} network=${host#*:}
	batch ip router "link add $name up type veth peer wan netns $name" \
		"address add 10.$network.0.254/24 dev $name" "address add fd0$network::254/64 dev $name"
	batch ip "$name" 'link set wan up' "address add 10.$network.0.1/24 dev wan" \
		"address add fd0$network::1/64 dev wan" "route add default via 10.$network.0.254" \
		"route add default via fd0$network::254"
done
ip -n router link set receiver mtu 1400

# make_tunnels TYPE: a link over two of them. The type's words end before the key or id, and
# have HERE and THERE for the hosts' networks.
make_tunnels() {
	local host type

	for host in sender:8:9 receiver:9:8; do
		IFS=: read -r name here there <<<"$host"
		type=${1/HERE/$here} type=${type/THERE/$there}
		ip -n "$name" -force -batch <(printf 'link del %s\n' far tunnel{0,1}) 2>/dev/null
		batch ip "$name" "link add tunnel0 type $type 1" "link add tunnel1 type $type 2"
		link_on "$name" add far "${legs[@]}" --copy "${flags[@]}"
	done
	mode=copy
	give_addresses tunnel0 5
	give_addresses far 6
}

# transfer ADDRESS-VARIABLE: by TCP, with nothing known of the path beforehand
transfer() {
	batch ip sender 'route flush cache'
	ip -n sender -6 route flush cache
	inside receiver timeout 20 socat -u TCP6-LISTEN:5001,reuseaddr "CREATE:$TMP/received" &
	wait_until is_listening receiver 5001
	inside sender timeout 20 socat -u "OPEN:$TMP/sent" "TCP:$([[ $1 == to ]] && echo "$to" || echo "[$to6]"):5001"
	wait $!
	cmp -s "$TMP/sent" "$TMP/received" && echo whole
}

# outer_tos TOS: that of the tunnel's packets, as the router gets them
outer_tos() {
	in_background router tcpdump.log tcpdump -Z root --immediate-mode -lnv -c 1 -i sender 'proto gre and greater 300'
	wait_until grep -q listening "$TMP/tcpdump.log"
	inside sender datagrams send "$to" 1 size=300 "tos=$1"
	wait_until grep -q captured "$TMP/tcpdump.log"
	stop_background
	grep -om 1 'tos 0x[0-9a-f]*' "$TMP/tcpdump.log"
}

link=far legs=(--dev tunnel0 --dev tunnel1) leg_network=5 link_network=6
head -c 100000 /dev/urandom >"$TMP/sent"
make_tunnels 'gretap local 10.HERE.0.1 remote 10.THERE.0.1 key'
compare "TCP finds the MTU of a gretap's path" whole transfer to
compare "likewise in IPv6" whole transfer to6
make_tunnels 'ip6gretap local fd0HERE::1 remote fd0THERE::1 key'
compare "of an ip6gretap's" whole transfer to
make_tunnels 'vxlan local 10.HERE.0.1 remote 10.THERE.0.1 dstport 4789 df set id'
compare "of a VXLAN's that may not fragment" whole transfer to
make_tunnels 'gretap local 10.HERE.0.1 remote 10.THERE.0.1 tos inherit key'
compare "and of a gretap's with tos inherit" whole transfer to6
compare "which copies the DSCP" 'tos 0xb8' outer_tos 184
equal "but not ECN, since its far end would lose a mark" "$(outer_tos 2)" 'tos 0x0'
matches "link add says so" "$(<"$TMP/link.out")" 'tunnel.*ECN'

kernel_done
