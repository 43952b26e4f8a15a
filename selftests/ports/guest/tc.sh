#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The plugin in the tc that RESEQ_TC names: each way in which tc calls it, and it calls tc.
# shellcheck source=../../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../../lib/traffic.sh"

tc() {
	"$RESEQ_TC" "$@"
}

ip link add anchor up type dummy
check "a qdisc" tc qdisc add dev near root handle 1: reseq "${RULE[@]}" timeout 1.5s buffer 64k
matches "shows its options" "$(tc qdisc show dev near)" 'seq rtp timeout 1.5s buffer 65536 .*start first'
expect "orders, and counts in JSON" '0:1 1:3 2:2 3:2' '1 2 3' 'delivered 3 duplicates 1' unhurried
matches "counts in words" "$(tc -s qdisc show dev near)" 'delivered 3 .*duplicates 1 '
matches "on one line too" "$(tc -s -oneline qdisc show dev near)" $'^[^\n]*duplicates 1 [^\n]*$'
matches "shows a flow" "$(tc -s class show dev near)" 'rtp 10.0.0.1:4000 > 10.0.0.2:5004'

check "a change" tc qdisc change dev near root handle 1: reseq timeout 3600s port 5004,6000-6010 \
	paths 2 path far 1ms
equal "in JSON that jq reads" "$(tc -j qdisc show dev near |
	jq -c '.[0].options | [.seq, .timeout_ns, .buffer_bytes, .paths]')" '["rtp",3600000000000,65536,2]'

check "a class" tc class add dev near classid 1:7 reseq seq rtag untag timeout 1s buffer 1m
matches "shows its options" "$(tc class show dev near)" '1:7 .*seq rtag timeout 1s buffer 1048576 .*untag'
check "a filter" tc filter add dev near parent 1: prio 1 reseq port 7000,7002 classid 1:7
matches "shows what it selects" "$(tc filter show dev near)" 'port 7000,7002 classid 1:7'
equal "in JSON too" "$(tc -j filter show dev near | jq -r '.[-1].options.classid')" 1:7

check "ingress" tc qdisc add dev anchor root reseq "${RULE[@]}" ingress far
matches "shows its device" "$(tc qdisc show dev anchor)" 'ingress far'

refuses "a bad size" 1 "'lots' is not a size" tc qdisc change dev near root reseq buffer lots
refuses "the kernel's objection" 2 'flows is fixed' tc qdisc change dev near root reseq flows 7
refuses "help" 1 'Usage: ... reseq' tc qdisc add dev far root reseq help

kernel_done
