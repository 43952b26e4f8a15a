#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Documentation/examples/list_flows.c, against the kernel.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

list_flows=$TOP/build/examples/list_flows

tc qdisc add dev near root prio
equal "another qdisc's classes are no flows" "$("$list_flows" near 2>&1; echo $?)" 0

fresh_qdisc seq rtp timeout 1s buffer 64000 start first
tc class add dev near parent 1: classid 1:1 reseq seq gre timeout 1s buffer 64000
equal "nor is a rule" "$("$list_flows" near 2>&1; echo $?)" 0

expect "two flows pass" '0:A1 1:A3 2:B7 3:A2 4:B8' 'A1 B7 A2 A3 B8' '' unhurried
equal "it lists them" "$("$list_flows" near 2>&1)" \
	"1:8000 rtp id 1 next 4 delivered 3 reordered 1 lost 0
1:8001 rtp id 2 next 9 delivered 2 reordered 0 lost 0"
refuses "an unknown device" 1 'nosuch: No such device' "$list_flows" nosuch

kernel_done
