#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Instructions per 64-byte packet above pfifo, on the instruction clock, beside fq, fq_codel
# and netem. Each qdisc is the child of prio on a dummy device: as the root, an empty pfifo
# or fq_codel would be bypassed. It leaves a chart in build/cost.svg.
here=$(dirname "$(realpath "$0")")
if [[ ! ${RESEQ_CLOCK:-} ]]; then
	build=$here/../../build
	set -eo pipefail
	"$here/../vm/run.sh" 6.12 "$here/kernel.sh" | tee "$build/cost.txt"
	sed -nE '/^$/,/^Others/s/^(.*[^ ]) {2,}([0-9]+)( .*)?$/\2 \1/p' "$build/cost.txt" |
		"$build/selftests/tools/bar_chart" 'What a packet costs' 'instructions above pfifo' 4 \
			>"$build/cost.svg"
	exit
fi
# shellcheck source=../lib/kernel.sh
source "$here/../lib/kernel.sh"

PACKETS=32772 # whole blocks of the deepest order
RESEQ='reseq seq rtp timeout 1s buffer 64m start first flows 32768 memory_limit 512m'
declare -A peer

ip -batch - <<-EOF
	link add bench type dummy
	link set bench up
	link add ifb type ifb
	link set ifb up
EOF
add_veth near far

# install DEV QDISC [TC-COMMAND...]
install() {
	printf '%s\n' "qdisc replace dev $1 root handle 9: pfifo" \
		"qdisc replace dev $1 root handle 1: prio" \
		"qdisc add dev $1 parent 1:2 handle 2: $2" "${@:3}" | tc -batch - || exit
}

# cost DEV ORDER FLOWS [WORD...]: instructions per packet, once the caches and flows are there
cost() {
	local result

	result=$(flood "$1" "$2" $PACKETS "$3" warm=$((PACKETS + 1)) "${@:4}") || exit
	echo "${result#* }"
}

# row NAME INSTRUCTIONS [PEER [TARGET]]
row() {
	printf '%-44s %6d' "$1" "$2"
	[[ ${3:-} ]] && awk "BEGIN { printf \"  %5.2f x %s\", $2 / ${peer[$3]}, \"$3\" }"
	echo "${4:+  (at most $4)}"
}

# measure_peer NAME QDISC
measure_peer() {
	install bench "$2"
	peer[$1]=$(($(cost bench rising 1) - base))
	row "$1" "${peer[$1]}"
}

# measure_deep_peer NAME OPTIONS: a netem whose options have TIME for that of 8,192 packets
measure_deep_peer() {
	local time

	for _ in 1 2; do
		time=$((8192 * (base + ${peer[$1]:-2000}) / 1000))us
		install bench "netem limit 100000 ${2//TIME/$time}"
		peer[$1]=$(($(cost bench rising 1) - base))
	done
}

# measure NAME PEER TARGET OPTIONS ORDER FLOWS [WORD...]
measure() {
	install bench "$RESEQ $4" "${extra[@]}"
	row "$1" $(($(cost bench "${@:5}") - base)) "$2" "$3"
	read_totals bench
	((total[late] + total[duplicates] + total[overflows] + total[limit_drops] == 0)) ||
		{ echo "packets were discarded: the figure is void" && exit 1; }
}

# rebase [WORD...]: the sender's own cost depends on the packet
rebase() {
	install bench 'pfifo limit 10000'
	base=$(cost bench rising 1 "$@")
}

echo "Instructions per packet above pfifo, Linux $(uname -r)"
rebase
row 'the whole send, with pfifo' "$base"
echo
measure_peer fq fq
measure_peer fq_codel fq_codel
measure_peer netem 'netem limit 10000'

measure_deep_peer 'netem holding' 'delay TIME'
row 'netem 8k' "${peer[netem holding]}"

extra=()
measure 'no rule' fq 0.15 '' rising 1 udp
measure 'in order' fq 0.5 '' rising 1
measure '32k flows' fq 0.5 '' rising 32768
measure swapped fq 0.75 '' swapped 1
measure '64 held' fq 1.0 '' late=64 1
measure '8k held' 'netem holding' 1.25 '' jitter=16750 1
echo "Others (in the last, ${total[held_packets]} were held at the end)"
measure_deep_peer 'netem gathering' 'slot TIME TIME'
row 'netem, 8,192 gathered in order, then released' "${peer[netem gathering]}"
measure '8,192 gathered at random, then released' 'netem gathering' 1.25 '' shuffled=8192 1
measure '8,192 gathered in reverse' 'netem gathering' '' '' falling=8193 1
measure '8,192 gathered from both ends' 'netem gathering' '' '' zigzag=8192 1
measure 'jumps of 30,000' fq '' 'timeout 0' jumps 1
measure '1% loss, T = 100 us' fq '' 'timeout 100us' lossy 1
measure 'a new flow on every packet' fq '' 'flows 1024 idle 1ms' rising 1000000
extra=("class add dev bench parent 2: classid 2:1 ${RESEQ% flows*}"
	'filter add dev bench parent 2: protocol ip u32 match ip dport 5004 0xffff classid 2:1')
measure 'a class chosen by u32' fq '' '' rising 1
extra[1]='filter add dev bench parent 2: protocol ip flower ip_proto udp dst_port 5004 classid 2:1'
measure 'a class chosen by flower' fq '' '' rising 1

extra=()
rebase ipv6
measure 'IPv6, 1 flow' fq '' '' rising 1 ipv6
measure 'IPv6, 32,768 flows' fq '' '' rising 32768 ipv6
rebase gre
measure 'no rule, not UDP' fq '' '' rising 1 gre

base=$(cost near rising 1)
tc -batch - <<-EOF
	qdisc add dev ifb root $RESEQ
	qdisc add dev far ingress
	filter add dev far ingress matchall action mirred egress redirect dev ifb
EOF
row 'redirect, ifb and reseq, above plain receipt' $(($(cost near rising 1) - base)) fq
