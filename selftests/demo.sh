#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What "make demo" runs in its guest, each part first plainly and then with reseq: iperf3's UDP
# stream through a link with jitter, and a TCP transfer over two bonded links. It fails unless
# reseq puts the whole stream back in order, and speeds the transfer up.
#
#   sender  eth0 ---- netem, 10 +- 5 ms ----> eth0  receiver
#
#   sender  bond0 -+- 20 Mbit/s,  1 ms -+-> bond0  receiver
#                  `- 20 Mbit/s, 30 ms -'

# The library would do this itself, but with the output still filtered.
[[ ${RESEQ_UNSHARED:-} ]] || RESEQ_UNSHARED=yes exec unshare -nm "$0"
# shellcheck source=lib/kernel.sh
source "$(dirname "$(realpath "$0")")/lib/kernel.sh" > >(sed -n 's/^ok .* SKIP/Cannot run:/p')
# shellcheck source=lib/documented.sh
source "$TOP/selftests/lib/documented.sh"
set -e
# iperf3 makes files. In /tmp the guest would wait for the host's disk, and its clock leap.
export TMPDIR=$TMP

declare -A datagrams out_of_order lost goodput retransmissions

give_up() {
	printf '\nFAILED: %s\n' "$*"
	exit 1
}

step() {
	printf '\n== %s\n\n' "$*"
}

# on NETNS COMMAND: show the command, and run it there
on() {
	echo "$1# $2"
	ip netns exec "$1" bash -c "$2" || give_up "that command ended with status $?"
}

link_namespaces() {
	add_netns sender receiver
	ip -n sender -batch - <<-EOF
		link add eth0 up type veth peer eth0 netns receiver
		address add 10.0.0.1/24 dev eth0
	EOF
	ip -n receiver -batch - <<-EOF
		link set eth0 up
		address add 10.0.0.2/24 dev eth0
	EOF
}

is_listening() {
	[[ $(ss -N receiver -Hltn 'sport = 5201') ]]
}

# run_iperf3 CLIENT-OPTIONS: with the reports in $TMP/server and $TMP/client
run_iperf3() {
	local server serve='iperf3 --server --one-off'

	echo "receiver# $serve &"
	# shellcheck disable=SC2086 # a command and its words
	ip netns exec receiver $serve >"$TMP/server" 2>&1 &
	server=$!
	defer "kill $server 2>/dev/null || true"
	wait_until is_listening || give_up "iperf3 did not start: $(<"$TMP/server")"
	echo "sender# iperf3 --client $1"
	# shellcheck disable=SC2086 # options
	ip netns exec sender iperf3 --client $1 >"$TMP/client" 2>&1 ||
		give_up "iperf3's client said: $(<"$TMP/client")"
	wait $server || give_up "iperf3's server said: $(<"$TMP/server")"
}

# stream RUN: note the server's own counts under that name
stream() {
	local report

	run_iperf3 '10.0.0.2 --udp --bitrate 10M --time 1'
	report=$(sed '1,/^- - -/d' "$TMP/server")
	printf '\n%s\n' "$report"
	[[ $report =~ ([0-9]+)/([0-9]+)\ \(.*receiver ]] || give_up "iperf3 gave no counts"
	lost[$1]=${BASH_REMATCH[1]} datagrams[$1]=${BASH_REMATCH[2]} out_of_order[$1]=0
	if [[ $report =~ ([0-9]+)\ datagrams\ received\ out-of-order ]]; then
		out_of_order[$1]=${BASH_REMATCH[1]}
	fi
}

# transfer RUN: likewise
transfer() {
	local report

	ip -n sender tcp_metrics flush all
	run_iperf3 '10.1.0.2 --time 3 --format m'
	report=$(sed '1,/^- - -/d; /^$/,$d' "$TMP/client")
	printf '\n%s\n' "$report"
	[[ $report =~ ([0-9]+)\ +sender.*\ ([0-9.]+)\ Mbits/sec\ +receiver ]] ||
		give_up "iperf3 gave no rate"
	retransmissions[$1]=${BASH_REMATCH[1]} goodput[$1]=${BASH_REMATCH[2]}
}

echo "sch_reseq on Linux $(uname -r), with two network namespaces and veth pairs."
link_namespaces

step "1. Give the link jitter: each packet takes between 5 and 15 ms"
on sender 'tc qdisc add dev eth0 root netem delay 10ms 5ms'

step "2. Send a UDP stream through it"
stream plain

step "3. Describe the stream and the jitter to reseq, which computes T and B"
on receiver 'reseq apply --dev eth0 --seq iperf3 \
          --rate 10Mbit --burst 16kB --size 1500 --jitter 10ms --margin 1ms'

step "4. Send the same stream again"
stream reseq

step "5. See what the buffer did"
on receiver 'reseq stats'

step "6. Start again, with a round-robin bond of two links: 20 Mbit/s each, 1 and 30 ms"
as_documented bond-clean
as_documented bond
on sender 'tc qdisc change dev eth0 root netem rate 20mbit delay 1ms'

step "7. Send plain TCP over it"
transfer plain

step "8. Let reseq find the timeout by itself"
on receiver 'reseq apply --dev bond0 --seq tcp --auto'

step "9. Send the same again"
transfer reseq

step "iperf3's own counts"
printf '%-22s %14s %14s\n' '' 'without reseq' 'with reseq' \
	'UDP: datagrams' "${datagrams[plain]}" "${datagrams[reseq]}" \
	'     out of order' "${out_of_order[plain]}" "${out_of_order[reseq]}" \
	'     lost' "${lost[plain]}" "${lost[reseq]}" \
	'TCP: Mbit/s' "${goodput[plain]}" "${goodput[reseq]}" \
	'     retransmissions' "${retransmissions[plain]}" "${retransmissions[reseq]}"

((out_of_order[plain] >= 200)) || give_up "the link hardly reordered, so this shows nothing"
((datagrams[reseq] >= datagrams[plain] * 9 / 10)) || give_up "with reseq the stream was cut short"
((out_of_order[reseq] == 0 && lost[reseq] == 0)) || give_up "reseq did not put it all in order"
((${goodput[reseq]%.*} > ${goodput[plain]%.*})) || give_up "reseq did not speed TCP up"
printf '\nWith reseq, no datagram was out of order or lost, and TCP went faster.\n'
