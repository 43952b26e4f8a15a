#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# apply and remove are refused, or killed, at each of their steps in turn. Traffic must
# flow all the while, a refusal must change nothing, and the next run must clean up.
# shellcheck source=../lib/host.sh
source "$(dirname "$(realpath "$0")")/../lib/host.sh"

FIRST="apply --dev far --dev far2 --seq icmp --src 10.0.0.1 ${SIZES[*]}"
REMOVE="remove --dev far --dev far2"

# The debug kernel takes many seconds for each step.
STRIDE=1 WHICH=each
[[ ${RESEQ_KERNEL:-} != debug ]] || STRIDE=5 WHICH="every fifth"

# start_from [COMMAND | released]
start_from() {
	quickly "$REMOVE"
	if [[ $1 == released ]]; then
		set_up_as_released "seq icmp timeout 10ms buffer 64000"
	elif [[ $1 ]]; then
		quickly "$1"
	fi
}

# What went wrong at a step, if anything. These set $fault.
expect_state() {
	read_state
	[[ $state == "$2" ]] || fault+="step $step, $1:"$'\n'"$state"$'\n'
}

expect_status() {
	[[ $status == "$1" ]] || fault+="step $step: status $status: $said"$'\n'
	traffic_flows || fault+="step $step: traffic is lost"$'\n'
}

# at_each_step NAME SETUP COMMAND
at_each_step() {
	local start end steps step fault=''

	start_from "$2"
	read_state
	start=$state
	quickly "$3" --dry-run
	steps=$(grep -cE '^(ip|tc) ' <<<"$said")
	for ((step = STRIDE; step <= steps; step += STRIDE)); do
		stumbling refuse "$step" "$3"
		expect_status 1
		expect_state "after the refusal" "$start"
	done
	quickly "$3"
	read_state
	end=$state
	[[ $end != "$start" ]] || fault+="it changes nothing"
	equal "$1, refused at $WHICH of $steps steps" "$fault" ""

	fault=''
	# Killed before its first step, it has done nothing.
	for ((step = 2; step <= steps; step += STRIDE)); do
		start_from "$2"
		stumbling kill "$step" "$3"
		expect_status 137
		quickly "$REMOVE"
		expect_state "after remove" "$CLEAN"
		[[ $3 != "$REMOVE" ]] || continue
		start_from "$2"
		stumbling kill "$step" "$3"
		quickly "$3"
		expect_state "after a second run" "$end"
	done
	equal "$1, killed at $WHICH" "$fault" ""
}

at_each_step "apply" "" "$FIRST"
# A class comes, another goes, the qdisc gets a rule of its own, and far2 leaves.
printf '%s\n' "--seq "{"rtag --vlan 7",avtp}" --timeout 1ms --buffer 64000" >"$TMP/config"
at_each_step "a change" "$FIRST" "apply --dev far --config $TMP/config"
at_each_step "remove" "$FIRST" "$REMOVE"
at_each_step "a conversion" released "apply --dev far --seq icmp ${SIZES[*]}"
without_hook
at_each_step "with redirects" "$FIRST" "apply --dev far --config $TMP/config"
start_from ""
with_hook

start_from "$FIRST"
read_state
applied=$state

stumbling kill 2 "$REMOVE"
stumbling none 0 remove --dev far --src 10.0.0.1
state_is "removing a rule that is half gone cleans up" "$CLEAN"

stumbling term 3 "$FIRST"
equal "SIGTERM ends a run" "$status" 143
state_is "but only after its last step" "$applied"

start_from ""
stumbling break 6 "$FIRST"
matches "an undoing that fails says what to do" "$status $said" "^1 .*undoing failed.*reseq remove"
check "traffic flows meanwhile" traffic_flows
start_from ""
state_is "and remove cleans up" "$CLEAN"

# Unless it waited, the second would take the first's unfinished ifb for a leftover.
for second in "$FIRST" "$REMOVE"; do
	start_from ""
	stumble <<<"pause 4 $FIRST" >"$TMP/first" &
	wait_until test -s "$TMP/first"
	quickly "$second"
	wait $!
	matches "a run is not upset by a second: ${second%% *}" "$(<"$TMP/first")" "status 0$"
	[[ $second == "$FIRST" ]] && wanted=$applied || wanted=$CLEAN
	state_is "which has the last word" "$wanted"
	rm "$TMP/first"
done

without_hook
quickly "$FIRST"
ip link del "$IFB"
refuses "stats notices a redirect to a deleted ifb" 1 "is lost: run 'reseq remove" reseq stats --dev far
refuses "and warns of it among all devices" 0 "The ifb of far was deleted" reseq stats
with_hook
quickly "$FIRST"
read_state
equal "apply mends it" "${state//qdisc clsact ffff: dev far?(2) parent ffff:fff1*( )$'\n'/}" "$applied"

ip -batch - <<<$'link del far\nlink del far2'
stumbling none 0 "$REMOVE"
matches "remove says that a device is gone" "$status $said" "^1 .*no device 'far'"
check "and deletes its ifb" test ! -e "/sys/class/net/$IFB"

kernel_done
