#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# reseq change alters what is named, and keeps the rest, with the flows and what they hold.
# shellcheck source=../lib/host.sh
source "$(dirname "$(realpath "$0")")/../lib/host.sh"

RULE=(--timeout 3600s --buffer 64000 --start first --late pass --window 50)

# changes NAME OLD NEW FLAG...: tc shows the same as before, but for those words
changes() {
	local before

	read_state
	before=$state
	quickly change --dev far "${@:4}"
	[[ $before == *"$2"* ]] || before="it had no '$2'"
	state_is "$1" "${before/"$2"/$3}"
}

# fails NAME REGEX FLAG...
fails() {
	local before

	read_state
	before=$state
	stumbling none 0 change --dev far "${@:3}"
	read_state
	[[ $state == "$before" ]] || status="it changed something"
	matches "$1" "$status $said" "^1 .*$2"
}

fails "no rule yet" "reseq apply" --timeout 1ms

quickly apply --dev far --dev far2 --seq rtp --port 5004 "${RULE[@]}"
play near "$IFB" "0:1 1:3" unhurried linger=0 >/dev/null
changes "the only rule needs no selector" "timeout 3600s" "timeout 3000s" --timeout 3000s
changes "a limit" "limit 10000" "limit 500" --limit 500
changes "one that was set low stays" "buffer 64000" "buffer 90000" --buffer 90000
read_totals "$IFB"
equal "the flow, its counters and its packet stay" \
	"$(totals_like flows 1 delivered 1 held_packets 1)" " flows 1 delivered 1 held_packets 1"
matches "and it goes on in order" "$(play near2 "$IFB" 0:2 unhurried 2>&1; read_totals "$IFB"
	totals_like delivered 3 lost 0)" " delivered 3 lost 0$"
quickly change --dev far2 --timeout 3000s
matches "the same again" "$said" "Nothing had to change"
fails "an invalid result" "at most timeout" --adapt 3500s
fails "a rule that is not there" "no rule for port 9; there are rules for port 5004" --port 9 --idle 1s

quickly apply --dev far --seq tcp --port 80 --timeout 3500s --buffer 5000
quickly apply --dev far --seq gre --proto gre --timeout 3400s --buffer 7000
fails "several rules need a selector" "say which rule.*port 5004" --timeout 1s
changes "by protocol" "timeout 3400s" "timeout 3300s" --proto gre --timeout 3300s
changes "a port names a rule for TCP too" "idle 7000s" "idle 7001s" --port 80 --idle 7001s
quickly apply --dev far --seq icmp --timeout 3200s --buffer 6000
changes "a carrier names its rule, and not that for all traffic" "timeout 3000s" "timeout 2900s" \
	--seq rtp --timeout 2900s
equal "only the changed rule is shown" "$(grep -c 'the rule for' <<<"$said")" 1
fails "nor if no rule has it" "say which rule.*all traffic \\(icmp\\)" --seq hsr --timeout 1s
quickly remove --dev far --seq icmp
changes "another carrier keeps the port" "seq rtp" "seq rist" --port 5004 --seq rist --window 50
fails "but cannot rename the rule" "proto gre, not in|found in proto" --proto gre --seq tcp
quickly change --dev far --port 5004 --seq rtp --path far=1s --path far2=2s
changes "one path's timeout" "path far 1s" "path far 3s" --port 5004 --path far=3s
changes "a new table keeps the rules and the devices" "flows 1024" "flows 2000" --flows 2000
orders "which order" near2 "$IFB"
quickly remove --dev far --shared

quickly apply --dev far --seq gre --timeout 1s --buffer 64000
quickly change --dev far --buffer 6400000 --window 100000
matches "limits that sufficed grow with the buffer" "$said" "limit 100001"
quickly change --dev far --timeout 5s
matches "a timeout above idle draws a warning" "$said" "idle stays at 2s"
quickly change --dev far --packets 100
quickly change --dev far --buffer 7MB
matches "and a buffer that its packets cannot fill" "$said" "at most 100 packets.*--packets"
quickly apply --dev far --egress --seq gre --timeout 7s --buffer 64000
fails "both directions" "add --ingress or --egress" --timeout 1ms
changes "--egress" "timeout 7s" "timeout 6s" --egress --timeout 6s
quickly apply --dev far --egress --seq icmp --proto icmp --timeout 9s --buffer 64000
changes "the direction that has the rule" "timeout 9s" "timeout 8s" --proto icmp --timeout 8s
tc -batch - <<-EOF
	class add dev far parent 7e5e: classid 7e5e:9 reseq seq esp timeout 5s buffer 9000
	filter add dev far parent 7e5e: prio 1 protocol ip u32 match ip protocol 50 0xff classid 7e5e:9
EOF
fails "a new table would lose a class that tc made" "made with tc" --egress --flows 99
quickly remove --dev far

set_up_as_released "seq icmp timeout 10ms buffer 64000"
changes "a host of release 0.1 stays as it is" "timeout 10ms" "timeout 20ms" --timeout 20ms
quickly remove --dev far --shared

without_hook
quickly apply --dev far --seq gre "${RULE[@]}"
quickly change --dev far --seq icmp
orders "with no hook, the redirects follow the carrier" near "$IFB" icmp
quickly remove --dev far
with_hook

tc qdisc add dev far root handle 1: reseq seq icmp timeout 1ms buffer 1000
fails "a qdisc that was made by hand" "tc qdisc change" --timeout 2ms

kernel_done
