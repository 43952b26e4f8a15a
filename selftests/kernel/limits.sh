#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Floods stay within the caps, and leave other traffic alone.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

patient=("${RULE[@]}" timeout 1h)

# begin OPTION...: a new qdisc, and a flow that has sent its first packet
begin() {
	fresh_qdisc "${patient[@]}" "$@"
	play near far 0:1 unhurried linger=1 >/dev/null
}

# holds_that NAME SENT CONDITION: of the totals, which account for all that was sent
holds_that() {
	local condition

	read_totals near
	condition=$(sed -E 's/[a-z_]+/total[&]/g' <<<"$3")
	equal "$1" "$(conservation "$2") $((condition))" 'conserved 1' ||
		note "$(declare -p total)"
}

# others_go_on NAME ARRIVALS: they are 2, 3 and a packet with no number
others_go_on() {
	local output

	output=$(play near far "$2" unhurried)
	equal "$1" "${output//@+([0-9.])/}" $'2 3 -1\n3 3'
}

begin
flood near rising 3000 3000 port=6000 >/dev/null
holds_that "a flood of new flows fills the table, and then passes" 3001 \
	'flows == 1024 && table_full == 3000 - 1023 && memory_bytes == 0'
others_go_on "and an established flow keeps its order" '0:3 1:2 2:-1'

begin
flood near gap 2000 1 port=6000 >/dev/null
holds_that "a flood that never fills its gap holds B" 2001 \
	'held_bytes == 64000 && overflows == 2000 - 1 - 1000'
others_go_on "and other flows keep their order" '0:3 1:2 2:-1'

begin buffer 1g memory_limit 200000
flood near gap 2000 4 port=6000 >/dev/null
holds_that "tiny packets count for the memory that they take" 2001 \
	'memory_bytes <= 200000 && memory_bytes > 195000 && memory_bytes > 5 * held_bytes'
others_go_on "and with no memory left, what is in order still leaves" '0:2 1:3 2:-1'

fresh_qdisc "${patient[@]}" limit 1
flood near late=500 1003 1 >/dev/null
holds_that "a buffer that empties is not held to limit" 1003 'delivered == 1003 && qlen == 0'

fresh_qdisc "${RULE[@]}" timeout 5s
flood near late=100 102 1 sndbuf=5000 >/dev/null
holds_that "held packets do not keep their sender from filling the gap" 102 'delivered == 102'

# stall ROOT-OPTIONS OPTIONS: under a parent that waits for ever on another class's packet
stall() {
	tc -batch - <<-EOF
		qdisc replace dev near root handle 9: pfifo
		qdisc replace dev near root handle 1: $1 drr
		class add dev near parent 1: classid 1:1 drr
		class add dev near parent 1: classid 1:2 drr
		qdisc add dev near parent 1:1 reseq ${RULE[*]} $2
		qdisc add dev near parent 1:2 plug limit 2000000
		filter add dev near parent 1: prio 1 u32 match ip dport 7 0xffff classid 1:2
		filter add dev near parent 1: prio 2 matchall classid 1:1
	EOF
	flood near rising 1 1 udp port=7 >/dev/null
}

# parent_counts BYTES: its backlog and length, without that packet
parent_counts() {
	local counts='"kind":"drr"[^}]*\},[^}]*"backlog":([0-9]+),"qlen":([0-9]+)'

	[[ $(tc -s -j qdisc show dev near) =~ $counts ]] &&
		echo $((BASH_REMATCH[1] - $1)) $((BASH_REMATCH[2] - 1))
}

stall '' ''
play near far '0:1 1:2 2:4 300:-1' unhurried >/dev/null
holds_that "when nothing can leave, other traffic still queues behind what is due" 4 \
	'timeouts == 1 && qlen == 4'

stall '' 'limit 100'
play near far '0:1 1:2 2:4 300:3' unhurried >/dev/null
holds_that "and a packet that is late is known to be" 4 'late == 1 && qlen == 3'
flood near rising 1000 1 port=6000 >/dev/null
holds_that "and limit caps the queue" 1004 'qlen == 100 + 1 && limit_drops == 1000 - 98'
equal "as the parent knows" "$(parent_counts 64)" "${total[backlog]} ${total[qlen]}"

stall 'stab overhead 1000000' 'timeout 1h buffer 2047m memory_limit 2047m'
flood near gap 2500 1 port=6000 >/dev/null
flood near rising 2500 1 udp >/dev/null
holds_that "a size table cannot wrap the backlog" 5000 \
	'backlog == qlen * 1000064 && memory_bytes <= 2047 << 20 && overflows && limit_drops'
equal "nor the parent's" "$(parent_counts 1000064)" "${total[backlog]} ${total[qlen]}"

name="the table takes at most 400 bytes a flow, from its creator's cgroup"
group=$TMP/cgroup/reseq-selftest
mkdir "$TMP/cgroup"
mount -t cgroup2 none "$TMP/cgroup" && defer "umount $TMP/cgroup"
[[ ${RESEQ_KERNEL:-} ]] && echo +memory >"$TMP/cgroup/cgroup.subtree_control"
mkdir "$group" && defer "rmdir $group"
if grep -qs '^kernel ' "$group/memory.stat"; then
	(echo $BASHPID >"$group/cgroup.procs" && fresh_qdisc "${RULE[@]}" window 32767 flows 32768)
	charged=$(awk '$1 == "kernel" { print $2 }' "$group/memory.stat")
	# The table is rounded up to huge pages, and each CPU charges ahead in batches.
	check "$name" test "$charged" -gt $((32768 * 256)) -a "$charged" -lt $((32768 * 400 + (2 << 20)))
else
	skip "$name" "no memory controller that sums the kernel's share"
fi

kernel_done
