#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The traces in the proofs of Theorems 2, 3 and 4, at the T and B that "reseq plan" gives.
# unit/worst_case_test.c plays thousands more through the engine, to the nanosecond.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

# The source sends 100 bytes every 20 ms, and a packet takes from 0 to V = 84 ms.
# The slowest comes a little before V, and "less T" is less by twice that little.
slowest=82 little=2000000
times_are_exact && slowest=83.95 little=50000

# plan FLAG...: sets timeout and buffer
plan() {
	local figures='"timeout_ns": *([0-9]+).*"buffer_bytes": *([0-9]+)'

	[[ $(reseq plan --json --size 100 --jitter 84ms "$@") =~ $figures ]]
	timeout=${BASH_REMATCH[1]} buffer=${BASH_REMATCH[2]}
}

# try NAME T B ARRIVALS DEPARTURES TOTALS
try() {
	fresh_qdisc seq rtp timeout "$2ns" buffer "$3" start 1
	expect "$1" "${@:4}" linger=100
}

# at MS NUMBERS: those departures
at() {
	echo "${2// /@$1 }@$1"
}

# lossless NAME ARRIVALS LAST: 2 to LAST take no time, and overtake 1
lossless() {
	local trace="$2 $slowest:1" all

	all=$(seq -s ' ' "$3")
	try "$1: nothing is discarded, and all leave with the slowest" "$timeout" "$buffer" \
		"$trace" "$(at 83.5 "$all")" 'late 0 overflows 0 timeouts 0'
	try "$1: with less T the slowest is late" $((timeout - 2 * little)) "$buffer" "$trace" \
		"${all#1 }" 'late 1'
	try "$1: with a byte less, one overflows" "$timeout" $((buffer - 1)) "$trace" \
		"${all% *}" 'overflows 1'
}

# lossy NAME ARRIVALS LAST MS: 1 is lost, 2 takes V, and 3 to LAST come before V + T = MS
lossy() {
	local all

	all=$(seq -s ' ' 2 "$3")
	try "$1: nothing is discarded, and the delay is V + T" "$timeout" "$buffer" "$2" \
		"$(at "$4" "$all")" 'late 0 overflows 0'
	try "$1: with a byte less, one overflows" "$timeout" $((buffer - 1)) "$2" \
		"${all% *}" 'overflows 1'
}

bucket=(--rate 5000B/s --burst 200)
plan "${bucket[@]}" --lossless
lossless 'leaky bucket' '0:2 20:3 40:4 60:5 80:6' 6
plan "${bucket[@]}"
lossy 'leaky bucket, lossy' '84:2..7 100:8 120:9 140:10 160:11' 11 168
plan --period 20ms --lossless
lossless staircase '20:2 40:3 60:4 80:5' 5
plan --period 20ms
lossy 'staircase, lossy' '84:2..6 100:7 120:8 140:9' 9 148

kernel_done
