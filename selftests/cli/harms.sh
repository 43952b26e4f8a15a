#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Odd traffic costs order or T in reseq replay, never the flow; and measure sees it for what it is.
# shellcheck source=selftests/lib/captures.sh
source "$(dirname "$(realpath "$0")")/../lib/captures.sh"
# shellcheck source=selftests/lib/harms.sh
source "$TOP/selftests/lib/harms.sh"

declare -A total

through() {
	local name value

	while read -r name value; do
		total[$name]=$value
	done < <(reseq replay in out --json --seq "$*" |
		jq -r '.flows |= length | to_entries[] | "\(.key) \(.value | numbers)"')
	play_capture out >left
}

# seen NAME WANTED [OPTION...]: lost/duplicates/reordered/restarts/strays/RTO of each flow
seen() {
	equal "measure: $1" "$(measured '.flows[] |
		[.lost, .duplicates, .reordered, .restarts, .strays, .rto_ns] | join("/")' in "${@:3}")" "$2"
}

one_stray
seen "it is a stray, and sets no T" 0/0/0/0/1/0
forger 3000
stalled_leg
seen "they are copies" 0/300/0/0/0/0 --key id
restart_on_two_legs
seen "one restart" 0/400/0/1/0/0
copies_of_late_packets
short_counters
seen "no restart" 0/0/0/0/0/0
lap_behind_gap 130000 16
fragments
seen "nothing is lost" 0/0/0/0/0/0
no_sequence
equal "measure: they are unnumbered" "$(measured '.flows[].unnumbered >= 90' in --seq pw)" true
buffer_below_packet
erspan_sessions
seen "two flows" "0/0/0/0/0/0 0/0/0/0/0/0"
hsr_version_0
seen "it is found" 0/0/1/0/0/500000

# What the engine would suspect under a short T, and wait for under the right one.
arrivals 3000 'i + 300.5 * (i % 100 != 0)' i '' 'i % 100 || i < 2500' | in_time >in
seen "a packet that is early and alone is no stray" 5/0/2376/0/0/299500000
arrivals 20000 'i / 10 + 800.05 * (i % 2)' i | in_time seq=esp >in
seen "a path that is over a window behind is no restart" 0/0/9999/0/0/799950000
{
	arrivals 3000 i i
	arrivals 3000 'i + 2.5' i '"leg=1"'
	echo 1000.5:1800,mark=1 1003:1800,mark=1,leg=1 2000.5:60000 | tr ' ' '\n'
} | in_time >in
seen "strays on both legs, and from behind" 0/3001/0/0/2/0 --key id
arrivals 1000 'i + 7.5 * (i % 2)' '(20500 + i) % 21000' | in_time >in
seen "a restart over sprayed paths" 0/0/498/1/0/6500000
tap_done
