#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Filters pick rules, and changes lose no held packet.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

class='class add dev near parent 1: classid'
filter='filter add dev near parent 1:'
patient='timeout 1h buffer 64000 start first'

# with_classes COMMAND...: a new qdisc, then those tc commands
with_classes() {
	fresh_qdisc "${RULE[@]}"
	printf '%s\n' "$@" | tc -batch -
}

# Only the class waits long enough for 2, and only it has no room for 4.
for match in 'protocol ip flower ip_proto udp dst_port 5004' matchall \
	'protocol ip u32 match ip dport 5004 0xffff'; do
	with_classes "$class 1:7fff reseq seq rtp $patient buffer 100" "$filter $match classid 1:7fff"
	expect "${match#protocol ip } picks a class" '0:1 1:3 2:4 30:2' '1 2 3' 'overflows 1' unhurried
done

with_classes "$class 1:1 reseq seq icmp $patient" "$class 1:2 reseq seq rtp $patient" \
	"$filter protocol ip flower ip_proto icmp classid 1:1" \
	"$filter protocol ip flower ip_proto udp dst_port 6000 classid 1:2" \
	"$filter protocol ip flower ip_proto udp dst_port 7000 classid 1:3" \
	"$filter protocol ip flower ip_proto udp dst_port 8000 action drop"
play near far '0:1 1:3' unhurried icmp >/dev/null
play near far '0:1 1:3 2:4' unhurried port=6000 >/dev/null
matches "the qdisc's rule takes the rest" "$(play near far '0:1 1:3' unhurried)" '^1@.* 3@'
matches "and what a filter gives to no class" "$(play near far '0:1 1:3' unhurried port=7000)" \
	'^1@.* 3@'
play near far '0:1' unhurried port=8000 >/dev/null
read_totals near
equal "while the classes hold their packets, and an action's drop is counted" \
	"$(totals_like flows _ held_packets _ other_drops _) $(conservation 10)" \
	' flows 4 held_packets 3 other_drops 1 conserved'
matches "a class shows its rule and its traffic" "$(tc -s class show dev near classid 1:2)" \
	'seq rtp timeout 3600s buffer 64000 .*Sent 300 bytes 3 pkt'

before=$(tc class show dev near)
linux_since 5.12 && reason='a filter still points' || reason=busy
refuses "a class that a filter uses stays" 2 "$reason" tc class del dev near classid 1:1
# shellcheck disable=SC2086 # these are lists
{
	refuses "minors end at 7fff" 2 'minor from 1 to 7fff' tc $class 1:8000 reseq "${RULE[@]}"
	refuses "a class needs a rule" 2 'a class needs seq' tc $class 1:5 reseq
	refuses "and has no limit" 2 'options of the qdisc' tc $class 1:5 reseq "${RULE[@]}" limit 9
}
refuses "classes do not nest" 2 'parent must be the qdisc' \
	tc class add dev near parent 1:1 classid 1:5 reseq "${RULE[@]}"
refuses "there is no child qdisc" 2 'put the shaper above' tc qdisc add dev near parent 1:1 pfifo
refuses "filters go on the qdisc" 2 'not on a class' tc filter add dev near parent 1:1 matchall
refuses "a bad change is refused" 2 'less than half' \
	tc class change dev near classid 1:2 reseq timeout 1ms window 40000
refuses "a flow cannot be deleted" 2 '' tc class del dev near classid 1:8000
equal "and none of that changed anything" "$(tc class show dev near)" "$before"

# while_holding NAME DEPARTURES TOTALS COMMAND...: of 1 3 4 6, and 2 after the tc commands
while_holding() {
	with_classes "$class 1:1 reseq seq rtp $patient" "$filter matchall classid 1:1"
	printf '%s\n' "${@:4}" >"$TMP/commands"
	expect "$1" '0:1 1:3 2:4 3:6 9:2' "$2" "$3" unhurried "interlude=tc -batch $TMP/commands"
}

change='class change dev near classid 1:1 reseq'
while_holding "deleting a class lets its packets go" '1 3 4 6 2' 'held_packets 0 flows 1' \
	'filter del dev near parent 1:' 'class del dev near classid 1:1'
while_holding "a shorter T holds for waiting packets" '1 3 4 6' 'late 1 lost 2' \
	"$change timeout 1us idle 1h"
while_holding "a smaller B keeps them" '1 2 3 4' 'held_packets 1 overflows 0' "$change buffer 0"
while_holding "so do smaller limits" '1 2 3 4' 'held_packets 1 limit_drops 0' \
	'qdisc change dev near root reseq limit 1 memory_limit 0'
while_holding "another carrier lets them go" '1 3 4 6 2' 'passed 1 flows 0' "$change seq icmp"
while_holding "a change to another rule leaves them" '1 2 3 4' 'held_packets 1' \
	'qdisc change dev near root reseq seq none'

ip -batch - <<<$'link set near down\nlink set near up'
read_totals near
equal "link down drops what is held, and counts it" \
	"$(totals_like qlen _ backlog _ memory_bytes _ flows _ other_drops _) $(conservation 5)" \
	' qlen 0 backlog 0 memory_bytes 0 flows 0 other_drops 1 conserved'

kernel_done
