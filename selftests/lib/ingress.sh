# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For tests of the option "ingress". Frames that are played on "near" and "near2" arrive at
# this host, 10.0.0.2, whose qdisc is on "anchor".
#
#   near  --- far  --+
#                    +--> IP --> a socket on port 5004
#   near2 --- far2 --+

# shellcheck source=../lib/kernel.sh
source "${BASH_SOURCE[0]%/*}/kernel.sh"
# shellcheck source=../lib/rtp.sh
source "${BASH_SOURCE[0]%/*}/rtp.sh"

[[ $(</sys/module/sch_reseq/parameters/ingress) == Y ]] || skip_all "the kernel has no ingress hook"

# No test waits for this timeout.
# shellcheck disable=SC2034 # for the tests
RULE='seq rtp port 5004 timeout 1h buffer 64000 start 1'

add_far() {
	add_veth near far
	ip address add 10.0.0.2/24 dev far
}

add_far
add_veth near2 far2
ip -batch - <<<$'link add anchor up type ifb\nlink set lo up'
for conf in /proc/sys/net/ipv4/conf/*; do
	echo 0 >"$conf/rp_filter"
done

# hook OPTION...: a new qdisc 1: on the anchor
hook() {
	commands tc 'qdisc replace dev anchor root handle 99: pfifo' \
		"qdisc replace dev anchor root handle 1: reseq $*"
}

# redirect DEV [IFB]: the way to order ingress without the hook
redirect() {
	commands tc "qdisc add dev $1 ingress" \
		"filter add dev $1 ingress matchall action mirred egress redirect dev ${2:-anchor}"
}

# arrive DEV NUMBERS [WORD...]: send RTP packets, a tenth of a millisecond apart
arrive() {
	local number trace='' at=0

	for number in $2; do
		trace+=" $((at / 10)).$((at % 10)):$number"
		at=$((at + 1))
	done
	play "$1" lo "${trace# }" unhurried linger=5 "${@:3}" >/dev/null
}

# Opens a socket on port 5004, which stays open.
listen() {
	coproc LISTENER { exec receive_rtp 5004; }
	collect
}

stop_listening() {
	local pid=$LISTENER_PID

	kill "$pid"
	wait "$pid" 2>/dev/null
}

# Sets $got to the numbers that the socket has had since the last call.
# shellcheck disable=SC2034 # the tests use them
collect() {
	echo >&"${LISTENER[1]}"
	read -r got <&"${LISTENER[0]}"
	read -r early_stamps napi_id <&"${LISTENER[0]}"
	got=${got//1:/}
}

listen
defer stop_listening

# at_ip: how many packets IPv4 has received
at_ip() {
	local count

	{ read -r _ && read -r _ _ _ count _; } </proc/net/snmp
	echo "$count"
}

# received NAME NUMBERS
received() {
	collect
	equal "$1" "$got" "$2"
}

# counted NAME TOTAL VALUE...
counted() {
	read_totals anchor
	equal "$1" "$(totals_like "${@:2}")" " ${*:2}"
}
