#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kernel.sh [PART...]
#
# Instructions per 64-byte packet above pfifo, on the instruction clock, beside fq, fq_codel
# and netem. Each qdisc is the child of prio on a dummy device: as the root, an empty pfifo
# or fq_codel would be bypassed. The parts are loads, carriers, release and ingress. With none named
# it runs them all, and leaves a chart in build/cost.svg. It fails if a figure is over its limit.
here=$(dirname "$(realpath "$0")")
if [[ ! ${RESEQ_CLOCK:-} ]]; then
	build=$here/../../build
	(($# == 0)) || exec "$here/../vm/run.sh" 6.12 "$here/kernel.sh" "$@"
	"$here/../vm/run.sh" 6.12 "$here/kernel.sh" | tee "$build/cost.txt"
	status=${PIPESTATUS[0]}
	sed -nE '/^Others/q; /^$/,$s/^(.*[^ ]) {2,}([0-9]+)( .*)?$/\2 \1/p' "$build/cost.txt" |
		"$build/selftests/tools/bar_chart" 'What a packet costs' 'instructions above pfifo' 4 \
			>"$build/cost.svg"
	exit "$status"
fi
# shellcheck source=../lib/kernel.sh
source "$here/../lib/kernel.sh"

PACKETS=32772 # whole blocks of the deepest order
RESEQ='reseq seq rtp timeout 1s buffer 64m start first flows 32768 memory_limit 512m'
declare -A peer
extra=() status=0

ip -batch - <<-EOF
	link add bench type dummy
	link set bench up
	link add ifb type ifb
	link set ifb up
EOF
add_veth near far
# The stack then drops each frame as another host's. Otherwise it would allocate a route for each,
# at a cost that changes from boot to boot.
ip link set far address 02:00:00:00:00:99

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
	if [[ ${4:-} ]] && awk "BEGIN { exit !($2 > $4 * ${peer[$3]}) }"; then
		echo "  (OVER its limit of $4)"
		status=1
	else
		echo "${4:+  (at most $4)}"
	fi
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

# none_discarded DEV
none_discarded() {
	read_totals "$1"
	((total[late] - total[late_passed] + total[duplicates] + total[overflows] + total[limit_drops] == 0)) ||
		{ echo "the figure is void: $(tc -s qdisc show dev "$1")" && exit 1; }
}

# measure NAME PEER TARGET OPTIONS ORDER FLOWS [WORD...]
measure() {
	install bench "$RESEQ $4" "${extra[@]}"
	row "$1" $(($(cost bench "${@:5}") - base)) "$2" "$3"
	none_discarded bench
}

# rebase [WORD...]: the sender's own cost depends on the packet
rebase() {
	install bench 'pfifo limit 10000'
	base=$(cost bench rising 1 "$@")
}

measure_loads() {
	rebase
	measure_peer fq_codel fq_codel
	measure_peer netem 'netem limit 10000'

	measure_deep_peer 'netem holding' 'delay TIME'
	row 'netem 8k' "${peer[netem holding]}"

	measure 'no rule' fq 0.15 '' rising 1 udp
	measure 'in order' fq 0.42 '' rising 1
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
	measure 'numbers that do not count' fq '' 'timeout 0 drop never' jumps 1
	measure '1% loss, T = 100 us' fq '' 'timeout 100us' lossy 1
	measure 'a new flow on every packet' fq '' 'flows 1024 idle 1ms' rising 1000000
	extra=("class add dev bench parent 2: classid 2:1 ${RESEQ% flows*}"
		'filter add dev bench parent 2: protocol ip u32 match ip dport 5004 0xffff classid 2:1')
	measure 'a class chosen by u32' fq '' '' rising 1
	extra[1]='filter add dev bench parent 2: protocol ip flower ip_proto udp dst_port 5004 classid 2:1'
	measure 'a class chosen by flower' fq '' '' rising 1
	extra[1]='filter add dev bench parent 2: reseq port 5004 classid 2:1'
	measure "a class chosen by reseq's filter" fq '' '' rising 1

	extra=()
	rebase ipv6
	measure 'IPv6, 32,768 flows' fq '' '' rising 32768 ipv6
	rebase gre
	measure 'no rule, not UDP' fq '' '' rising 1 gre
}

# carrier NAME SEQ FRAMES LIMIT: in order, with each further word, such as ipv6, in turn
carrier() {
	local word frames

	for word in "${@:5}"; do
		frames=("$3")
		[[ $word != ipv6 ]] || frames+=(ipv6)
		rebase "${frames[@]}"
		install bench "${RESEQ/rtp/$2}"
		row "$1${word:+, ${word/ip/IP}}" $(($(cost bench rising 1 "${frames[@]}") - base)) fq "$4"
		read_totals bench
		((total[delivered] == 2 * PACKETS + 1)) || { echo "it was not recognised: void" && exit 1; }
	done
}

measure_carriers() {
	local raw='raw base udp offset 2 bits 16' name PACKETS=8192

	echo
	echo "Each carrier, in order"
	for name in rtp wireguard esp; do
		carrier "$name" "$name" "$name" 0.42 ipv4 ipv6
	done
	carrier 'esp in UDP' esp esp-udp 0.42 ipv4 ipv6
	carrier rtag rtag rtag 0.42 ''
	carrier raw "$raw" rtp 0.42 ipv4 ipv6
	carrier 'raw with id and match' "$raw id 8 4 match 0 0x80/0xc0" rtp '' ipv4 ipv6
	for name in gre gtpu icmp openvpn rist; do
		carrier "$name" "$name" "$name" '' ipv4 ipv6
	done
	carrier srt 'srt port 9000' srt '' ipv4 ipv6
	for name in avtp detnet hsr macsec prp; do
		carrier "$name" "$name" "$name" '' ''
	done
}

# fq paces at the rate at which the packets come, and so has about as many timers as reseq.
measure_release() {
	local plain paced pacing=${peer[fq]}

	echo
	echo "Release times"
	rebase
	install bench "$RESEQ"
	plain=$(cost bench rising 1)
	install bench "$RESEQ pace 1.25"
	paced=$(cost bench rising 1)
	row 'in order under pace, more than without' $((paced - plain))
	((paced - plain <= 20)) || { echo "  That is OVER its limit of 20." && status=1; }

	for _ in 1 2 3; do
		install bench "fq limit 100000 flow_limit 100000 quantum 256 initial_quantum 256 \
			maxrate $((64 * 8000 / (base + pacing)))mbit"
		pacing=$(($(cost bench rising 1) - base))
	done
	peer["fq pacing"]=$pacing
	row 'fq pacing' "$pacing"
	measure '1% loss, T = 10 ms, unpaced' 'fq pacing' '' 'timeout 10ms' lossy 1
	measure '1% loss, T = 10 ms, paced' 'fq pacing' '' 'timeout 10ms pace 1.25' lossy 1
	echo "  Of those, ${total[paced]} of ${total[delivered]} waited for a release time."
}

# at_ingress NAME TARGET COUNTER ORDER FLOWS [WORD...]: under the qdisc of $rules, whose counter
# must have had every packet. The kernel's background work only adds, so the least of three counts.
at_ingress() {
	local with=() without=()

	for _ in 1 2 3; do
		without+=("$(cost near "${@:4}")")
		commands tc "${rules[@]}" || exit
		with+=("$(cost near "${@:4}")")
		none_discarded ifb
		((total[$3] >= 2 * PACKETS - 16)) || { echo "only ${total[$3]} were $3: void" && exit 1; }
		tc qdisc del dev ifb root
	done
	row "$1" $(($(least "${with[@]}") - $(least "${without[@]}"))) fq "$2"
}

least() {
	printf '%s\n' "$@" | sort -n | head -1
}

# by_port COUNT: that many classes, the last of them for port 5004
by_port() {
	local index minor

	rules=("$anchor reseq ingress far")
	for ((index = 1; index <= $1; index++)); do
		printf -v minor %x "$index"
		rules+=("class add dev ifb parent 1: classid 1:$minor ${RESEQ% flows*}"
			"filter add dev ifb parent 1: prio 1 reseq port $((5004 + 2 * ($1 - index))) classid 1:$minor")
	done
}

measure_ingress() {
	local PACKETS=8192

	echo
	echo "At ingress, above plain receipt"
	anchor='qdisc add dev ifb root handle 1:'
	rules=("$anchor $RESEQ ingress far")
	at_ingress 'one rule, other traffic' 0.25 passed rising 1 udp
	at_ingress 'one rule, in order' 0.9 delivered rising 1
	at_ingress 'one rule, other traffic, IPv6' 0.25 passed rising 1 udp ipv6
	at_ingress 'one rule, in order, IPv6' 0.9 delivered rising 1 ipv6
	at_ingress 'one rule, swapped' '' delivered swapped 1
	rules=("$anchor $RESEQ ingress far shards 4")
	at_ingress 'one rule, four shards, in order' '' delivered rising 1
	by_port 3
	at_ingress 'three rules by port, other traffic' 0.5 passed rising 1 udp port=9
	at_ingress 'three rules by port, in order' 1.25 delivered rising 1
	by_port 1000
	at_ingress '1,000 rules by port, other traffic' '' passed rising 1 udp port=9
	at_ingress '1,000 rules by port, in order' '' delivered rising 1
	rules=("$anchor ${RESEQ/rtp/tcp} ingress far")
	at_ingress 'a TCP segment in order' 1.0 delivered rising 1 tcp data=10 step=10
	rules=("$anchor ${RESEQ/rtp/tcp} adapt 1ms pace 1.25 ingress far shards 2")
	at_ingress 'the same under --auto, with two shards' 1.05 delivered rising 1 tcp data=10 step=10

	# GRO holds a batch until it is as large as it may be: 28 bytes of headers and 16 times 22.
	ethtool -K near tso off >/dev/null
	ethtool -K far gro on rx-udp-gro-forwarding on
	ip link set far gro_max_size 400
	echo 1000000 >/sys/class/net/far/gro_flush_timeout
	rules=("$anchor $RESEQ ingress far")
	at_ingress 'GRO batches of 16 in order, a packet' 0.25 delivered rising 1
	ethtool -K far gro off

	base=$(cost near rising 1)
	commands tc "$anchor $RESEQ" 'qdisc add dev far ingress' \
		'filter add dev far ingress matchall action mirred egress redirect dev ifb'
	row 'a redirect to an ifb instead, in order' $(($(cost near rising 1) - base)) fq
}

echo "Instructions per packet above pfifo, Linux $(uname -r)"
rebase
row 'the whole send, with pfifo' "$base"
echo
measure_peer fq fq
(($#)) || set -- loads carriers release ingress
for part; do
	"measure_$part" || exit
done
exit $status
