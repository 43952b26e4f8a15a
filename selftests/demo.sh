#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What "make demo" runs in its guest: iperf3's UDP stream through a link with jitter, first
# plainly and then with reseq. It fails unless reseq puts the whole stream back in order.
#
#   sender  eth0 ---- netem, 10 +- 5 ms ----> eth0  receiver

# The library would do this itself, but with the output still filtered.
[[ ${RESEQ_UNSHARED:-} ]] || RESEQ_UNSHARED=yes exec unshare -nm "$0"
# shellcheck source=lib/kernel.sh
source "$(dirname "$(realpath "$0")")/lib/kernel.sh" > >(sed -n 's/^ok .* SKIP/Cannot run:/p')
set -e
# iperf3 makes files. In /tmp the guest would wait for the host's disk, and its clock leap.
export TMPDIR=$TMP

declare -A datagrams out_of_order lost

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

# stream RUN: note the server's own counts under that name
stream() {
	local server report serve='iperf3 --server --one-off'

	echo "receiver# $serve &"
	# shellcheck disable=SC2086 # a command and its words
	ip netns exec receiver $serve >"$TMP/server" 2>&1 &
	server=$!
	defer "kill $server 2>/dev/null || true"
	wait_until is_listening || give_up "iperf3 did not start: $(<"$TMP/server")"
	on sender 'iperf3 --client 10.0.0.2 --udp --bitrate 10M --time 1 >/dev/null'
	wait $server || give_up "iperf3's server said: $(<"$TMP/server")"

	report=$(sed '1,/^- - -/d' "$TMP/server")
	printf '\n%s\n' "$report"
	[[ $report =~ ([0-9]+)/([0-9]+)\ \(.*receiver ]] || give_up "iperf3 gave no counts"
	lost[$1]=${BASH_REMATCH[1]} datagrams[$1]=${BASH_REMATCH[2]} out_of_order[$1]=0
	if [[ $report =~ ([0-9]+)\ datagrams\ received\ out-of-order ]]; then
		out_of_order[$1]=${BASH_REMATCH[1]}
	fi
}

echo "sch_reseq on Linux $(uname -r), with two network namespaces and a veth pair."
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

step "iperf3's own counts"
printf '%-14s %14s %14s\n' '' 'without reseq' 'with reseq' \
	datagrams "${datagrams[plain]}" "${datagrams[reseq]}" \
	'out of order' "${out_of_order[plain]}" "${out_of_order[reseq]}" \
	lost "${lost[plain]}" "${lost[reseq]}"

((out_of_order[plain] >= 200)) || give_up "the link hardly reordered, so this shows nothing"
((datagrams[reseq] >= datagrams[plain] * 9 / 10)) || give_up "with reseq the stream was cut short"
((out_of_order[reseq] == 0 && lost[reseq] == 0)) || give_up "reseq did not put it all in order"
printf '\nWith reseq, no datagram was out of order and none was lost.\n'
