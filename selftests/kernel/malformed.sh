#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Seeded malformed requests are refused with a message, and malformed frames are accounted for.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

rounds=${RESEQ_ROUNDS:-1000}
ip -batch - <<<$'link set near mtu 9000\nlink set far mtu 9000'
tc -batch - <<-EOF
	qdisc add dev near root handle 1: prio priomap 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1
	qdisc add dev near parent 1:2 handle 5: reseq flows 4
	class add dev near parent 5: classid 5:1 reseq ${RULE[*]}
	filter add dev near parent 5: prio 2 protocol 802.1q matchall classid 5:1
EOF

# Each round asks for a rule and for a filter. A module with no classifier refuses every filter.
refused_anyway=0
[[ ! ${RESEQ_QUEUE_ONLY:-} ]] || refused_anyway=$rounds
requests=$((2 * rounds - refused_anyway))

read -r accepted explained unexplained frames < <(garble near 1 "$rounds")
check "many requests are accepted, and many refused" \
	test "$accepted" -gt $((requests / 5)) -a $((explained - refused_anyway)) -gt $((requests / 5))
equal "each refusal has a message" "$unexplained" 0
read_totals near
equal "each frame is in one counter" "$(conservation "$frames")" conserved
check "and they reached most of the counters" \
	test $((total[reordered] && total[duplicates] && total[restarts] && total[table_full])) = 1
name="tc shows the filters that were accepted"
if [[ ${RESEQ_QUEUE_ONLY:-} ]]; then
	skip "$name" "the module has no classifier"
else
	check "$name" grep -q 'reseq .*handle .*classid' <(tc filter show dev near parent 5:)
fi

tc -batch - <<-EOF
	qdisc change dev near parent 1:2 reseq seq none
	class change dev near classid 5:1 reseq seq none
EOF
check "nothing is left in the qdisc or its parent" wait_until is_empty near
check "no filter that was refused or replaced keeps the class" tc -batch - <<-EOF
	filter del dev near parent 5:
	class del dev near classid 5:1
EOF

kernel_done
