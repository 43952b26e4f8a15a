#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Plain TCP over the bonded links, to the host that has the rule and through it to another.
# Checksums judge the data, and the receiving TCP's count of segments ahead of a gap the order.
# shellcheck source=../lib/routed.sh
source "$(dirname "$(realpath "$0")")/../lib/routed.sh"

preload socat cksum tcpdump

PORT=7000
RULE=(--seq tcp --timeout 60ms --buffer 2MB)
# TCP_CONGESTION, for socat
CUBIC=sockopt-string=6:13:cubic BBR=sockopt-string=6:13:bbr

# first_number N: socat's options to choose a connection's, by way of TCP_REPAIR
first_number() {
	printf 'sockopt-listen=6:%s,' 19:i1 20:i2 "21:i$(($1 << 32 >> 32))"
	echo sockopt-listen=6:19:i-1
}

# copy NETNS ADDRESS SOCAT-OPTIONS [REPLY]: send the file "data" there, while that end sends
# the file REPLY. Sets $verdict and $gaps.
copy() {
	local reply=${4:-/dev/null} server sums

	ip netns exec "$1" socat -t 60 "TCP6-LISTEN:$PORT,reuseaddr,ipv6only=0" \
		"OPEN:$reply!!CREATE:data.got" &
	server=$!
	wait_until is_listening "$1" $PORT
	inside sender socat -t 60 'OPEN:data!!CREATE:reply.got' "TCP:$2:$PORT,$3" || kill $server
	wait $server
	count_gaps
	mapfile -t sums < <(cksum data data.got "$reply" reply.got)
	[[ ${sums[0]% *} == "${sums[1]% *}" && ${sums[2]% *} == "${sums[3]% *}" ]] &&
		verdict=intact || verdict=damaged
	truncate -s 0 data.got reply.got
}

# in_order NAME COPY-ARGUMENT...
in_order() {
	copy "${@:2}"
	equal "$1" "$verdict, $gaps out of order" "intact, 0 out of order"
}

cd "$TMP" || exit
head -c 600000 /dev/urandom >data
head -c 600000 /dev/urandom >reply
modprobe -q tcp_bbr
# With no TIME_WAIT a port can be used again at once.
inside sender sysctl -q net.ipv4.tcp_max_tw_buckets=0 net.ipv4.tcp_no_metrics_save=1

for place in 'receiver 10.1.0.2' 'beyond [fd02::2]'; do
	copy "${place% *}" "${place#* }" $CUBIC
	check "without reseq, TCP on '${place% *}' gets segments out of order" test "$gaps" -ge 50
done

apply_rule bond0 "${RULE[@]}"
in_order "a host: CUBIC, IPv4" receiver 10.1.0.2 $CUBIC
in_order "a host: BBR, IPv6" receiver '[fd01::2]' $BBR
in_order "a router: BBR, IPv4" beyond 10.2.0.2 $BBR
in_order "a router: CUBIC, IPv6" beyond '[fd02::2]' $CUBIC

in_background receiver tcpdump tcpdump --immediate-mode -Snc 1 -i bond0 'tcp[tcpflags] == tcp-syn'
wait_until grep -qs listening tcpdump
in_order "a host: the numbers wrap" receiver 10.1.0.2 "$(first_number $((2 ** 32 - 300000)))"
matches "as that connection's SYN shows" "$(<tcpdump)" "seq $((2 ** 32 - 300000)),"
stop_background
in_order "a router: the numbers wrap" beyond '[fd02::2]' "$(first_number $((2 ** 32 - 1)))"

# After the first: the same numbers again, some of them, just beyond them, and far off.
for number in 1000000 1000000 1300000 1910000 3000000000; do
	in_order "a reused port, from number $number" receiver 10.1.0.2 \
		"sourceport=40000,reuseaddr,$(first_number $number)"
done

ip -n sender link set bond0 gso_max_segs 8
in_order "batches of segments" beyond 10.2.0.2 $CUBIC
ip -n sender link set bond0 gso_max_segs 1
check_recipe "no gap was given up" lost 0 timeouts 0

# ACKs ride on data that is held, and pure ones with later timestamps overtake them.
tc -n receiver -batch - <<-EOF
	qdisc change dev eth0 root netem rate 20mbit delay 10ms
	qdisc change dev eth1 root netem rate 20mbit delay 30ms
EOF
inside sender reseq apply --dev bond0 "${RULE[@]}" >/dev/null
in_order "a host: both directions at once" receiver 10.1.0.2 $CUBIC reply
in_order "a router: both directions at once" beyond '[fd02::2]' $BBR reply
inside sender reseq remove --dev bond0 >/dev/null
set_delays 10 30 1

lose_one_in 100
for place in "receiver [fd01::2] $CUBIC" "beyond 10.2.0.2 $BBR"; do
	read -r name address options <<<"$place"
	copy "$name" "$address" "$options"
	equal "1% loss, to '$name'" "$verdict" intact
done
lose_nothing
discards_nothing "nothing was discarded"
check "and the losses were waited for" test "${total[timeouts]}" -ge 2
remove_recipe

apply_recipe tcp-reseq bond0
copy receiver 10.1.0.2 $CUBIC
equal "--auto: the first transfer, from which it learns" "$verdict" intact
in_order "--auto: the next is in order" receiver 10.1.0.2 $CUBIC
discards_nothing "--auto: nothing is discarded"
remove_recipe

kernel_done
