#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# How the time and memory of "reseq plan NETWORK" grow with the flows.
set -euo pipefail

top=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export LC_ALL=C

# ring FORMAT FLOWS: 16 switches whose fabrics reorder. Each flow needs order and
# crosses 4 ports. The ring is a cycle, loaded to 25% whatever the number of flows.
ring() {
	awk -v format="$1" -v flows="$2" -v n=16 '
	function xml(i, j) {
		print "<elements><network transmission-capacity=\"1Gbps\" service-latency=\"12us\"",
			"fabric-delay-max=\"2us\" maximum-packet-size=\"147\" in-order=\"true\"/>"
		for (i = 0; i < n; i++)
			printf "<switch name=\"s%d\"/><link from=\"s%d\" to=\"s%d\"/>\n", i, i, (i + 1) % n
		for (i = 0; i < flows; i++) {
			printf "<flow name=\"f%d\" source=\"s%d\" lb-burst=\"441\" lb-rate=\"%d\"><target>",
				i, i % n, 1e9 / flows
			for (j = 1; j <= 4; j++)
				printf "<path node=\"s%d\"/>", (i + j) % n
			print "</target></flow>"
		}
		print "</elements>"
	}
	function json(i, j) {
		print "{\"network\": {\"analysis_option\": [\"IS\"], \"capacity\": 1e9, \"data_unit\": \"B\",",
			"\"service_curve\": {\"latencies\": [12e-6], \"rates\": [1e9]}, \"in_order\": true,",
			"\"fabric_delay_max\": 2e-6, \"max_packet_length\": 147}, \"servers\": ["
		for (i = 0; i < n; i++)
			printf "%s{\"name\": \"s%d\"}\n", i ? "," : "", i
		print "], \"flows\": ["
		for (i = 0; i < flows; i++) {
			printf "%s{\"name\": \"f%d\", \"path\": [", i ? "," : "", i
			for (j = 0; j < 4; j++)
				printf "%s\"s%d\"", j ? ", " : "", (i + j) % n
			printf "], \"arrival_curve\": {\"bursts\": [441], \"rates\": [%d]}}\n", 1e9 / flows
		}
		print "]}"
	}
	BEGIN { if (format == "xml") xml(); else json() }'
}

# measure FILE: prints the least microseconds of five runs, and the peak memory in KiB
measure() {
	local start

	for _ in {1..5}; do
		start=${EPOCHREALTIME/./}
		/usr/bin/time -f %M -o "$work/memory" "$top/build/reseq" plan "$1" >/dev/null
		echo "$((${EPOCHREALTIME/./} - start)) $(<"$work/memory")"
	done | sort -n | sed -n 1p
}

# Reads lines of NAME MICROSECONDS KIB, and compares each with the one before.
tabulate() {
	awk '{ printf "%-16s %9.1f ms %8.1f MiB", $1, $2 / 1000, $3 / 1024 }
		NR > 1 { printf "   time x%.1f, memory x%.1f", $2 / time, $3 / memory }
		{ print ""; time = $2; memory = $3 }'
}

if [[ ! -x /usr/bin/time ]]; then
	echo "plan: skipped, GNU time is not installed"
	exit
fi

# classes NAME FILE: with one class, then with its flows dealt out to eight
classes() {
	local one eight

	awk '{ for (i = 2; i <= NF; i++) $i = " priority=\"" n++ % 8 "\" " $i } 1' FS='<flow ' OFS='<flow' \
		"$2" >"$work/classes"
	one=$(measure "$2")
	eight=$(measure "$work/classes")
	printf '%s\n' "$1 $one" "with-8-classes $eight" | tabulate
}

echo "reseq plan NETWORK, the best of five runs"
orion=${RESEQ_REFERENCE-}/networks/orion1000.xml
if [[ -f $orion ]]; then
	classes orion1000.xml "$orion"
else
	echo "orion1000.xml    skipped, RESEQ_REFERENCE does not have it"
fi
ring xml 1000 >"$work/network"
classes ring1000.xml "$work/network"
for format in xml json; do
	for flows in 1000 10000 100000; do
		ring $format $flows >"$work/network"
		result=$(measure "$work/network")
		echo "ring$flows.$format $result"
	done | tabulate
done
