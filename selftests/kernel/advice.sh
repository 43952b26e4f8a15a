#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# reseq stats names the cause of a flow's trouble, and the command that it gives cures it.
# shellcheck source=../lib/health.sh
source "$(dirname "$(realpath "$0")")/../lib/health.sh"

RULE=(--seq rtp --port '5004,20000' --timeout 300ms --buffer 64000 --start first --idle 1h)
TC_RULE='reseq seq rtp timeout 300ms buffer 64000 start first'
LATE='0:A1 0:A3 450:A2'

with_rule() {
	quickly remove --dev far --shared
	quickly apply --dev far --dev far2 "${RULE[@]}" "$@"
}

# cures NAME REGEX TRACE [DEV]: flow A meets the trouble, and after the cure flow Z does not
cures() {
	arrive "${4:-near}" "$3"
	unhealthy "$1" "$2"
	paste_advice
	arrive "${4:-near}" "${3//A/Z}"
	healthy "and cures it"
}

with_rule --window 77
quickly apply --dev far --seq gre --proto gre --timeout 1s --buffer 5000
read_state
before=$state
cures "a T that is too short" "1 came late.*raise T" "$LATE"
state_is "all else is as it was" "${before/timeout 300ms/timeout 600ms}"
arrive near '0:B1 0:B3 900:B2'
unhealthy "trouble that comes back is counted afresh" "1 came late.*above 600ms"
healthy "--interval judges only that time" --interval 10ms

with_rule --buffer 250
cures "a small buffer" "1 overflowed the buffer" '0:A1 0:A3..5 0:A2'
with_rule --buffer 99
cures "a buffer below one packet" "smaller than one packet" '0:A1 0:A3 0:A2'
with_rule --memory-limit 1
cures "too little memory" "raise --memory-limit" '0:A1 0:A3 0:A2'
with_rule --flows 1
cures "a full table" "table was full, and 1 passed" '0:B1 0:A1'
with_rule --adapt 1ms
calm=$(for i in {1..40}; do echo -n "$((30 * i)):A$i "; done)
cures "late while T adapts" "late while the timeout was rising" "${calm}1300:A42 1500:A41"
with_rule --paths 2
cures "paths that reorder" "a path reorders, or there are more paths than 2" \
	'0:A1 0:A4 0:A3 0:A2'
with_rule --path far=150ms
cures "a path's own T" "1 came late" '0:A1 0:A3 225:A2'

# two_streams FIRST SECOND: flows A and B take turns, from those numbers
two_streams() {
	local i

	for ((i = 0; i < 60; i++)); do
		echo -n "$((10 * i)):A$(($1 + i)) $((10 * i + 5)):B$(($2 + i)) "
	done
}

for numbers in '1000 500' '500 1000' '20000 1' '1 20000' '7 7'; do
	with_rule --key none --timeout 20ms
	# shellcheck disable=SC2086 # a list
	arrive near "$(two_streams $numbers)"
	look
	matches "two streams under one key, from ${numbers/ / and }" "$said" 'two streams under one key'
done
with_rule --key none
cures "and their cure" "two streams.*--key auto" "$(two_streams 1000 500)"

with_rule
arrive near "$(printf '0:B5 %.0s' {1..40})"
arrive near "$(for i in {1..40}; do echo -n "$((10 * i)):A$i "; done | sed 's/ / 10:A900 /')"
look
matches "a stray and unnumbered packets are counted" "$said" 'strays 1, unnumbered 3[0-9]'
matches "and a number that stands still is named" "$said" 'stand still.*reseq measure --dev far'
quickly remove --dev far --shared

quickly apply --dev near --egress "${RULE[@]}"
cures "at egress" "reseq change --dev near --egress" "$LATE"
quickly remove --dev near

commands tc 'qdisc add dev near root handle 1: prio' \
	"qdisc add dev near parent 1:2 handle 2: $TC_RULE"
cures "a qdisc that tc made" "tc qdisc change dev near parent 1:2" "$LATE"
commands tc "class add dev near parent 2: classid 2:a $TC_RULE" \
	'filter add dev near parent 2: matchall classid 2:a'
cures "and a class" "tc class change dev near classid 2:a" "$LATE"
tc qdisc del dev near root

add_veth near3 "it's;\$x"
quickly apply --dev "it's;\$x" "${RULE[@]}"
cures "a name that the shell would read" "came late" "$LATE" near3

kernel_done
