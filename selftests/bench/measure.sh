#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# "reseq measure" against tshark's RTP analysis, and at ten times the size.
# Times are CPU times, user and system, which other work on the machine disturbs least.
set -euo pipefail

top=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")
trap 'rm -rf "$work"' EXIT
export LC_ALL=C

# capture PACKETS: eight RTP flows over two paths; a tenth take the slow one, one in 1,000 is lost
capture() {
	"$top/build/selftests/tools/make_capture" size=128 flows=8 period=0.02 skew=5 "paths=$1" \
		>"$work/capture"
}

# cost COMMAND...: prints the least CPU seconds of three runs, and the peak memory in KiB of that run
cost() {
	local TIMEFORMAT='%3U %3S' seconds

	for _ in 1 2 3; do
		seconds=$({ time /usr/bin/time -f %M -o "$work/memory" "$@" &>"$work/out"; } 2>&1)
		echo "$seconds $(<"$work/memory")"
	done | awk '{ print $1 + $2, $3 }' | sort -g | sed -n 1p
}

# row NAME STREAMS_REGEX COMMAND...: sets $seconds, once it has seen all flows in the output
row() {
	local memory

	read -r seconds memory < <(cost "${@:3}")
	if (($(grep -c "$2" "$work/out") != 8)); then
		echo "$1 did not find the eight flows:" >&2
		cat "$work/out" >&2
		exit 1
	fi
	printf '%-36s %8.3f s %6d MiB' "$1" "$seconds" $((memory / 1024))
}

ratio() {
	awk -v a="$1" -v b="$2" 'BEGIN { printf "   x%.1f\n", a / b }'
}

if [[ ! -x /usr/bin/time ]]; then
	echo "measure: skipped, GNU time is not installed"
	exit
fi
make -s -C "$top" build/reseq build/selftests/tools/make_capture
echo "reseq measure: CPU time and peak memory; the best of three runs"
capture 1000000
row "reseq measure, 1 million packets" '^rtp' "$top/build/reseq" measure "$work/capture"
echo
base=$seconds
if command -v tshark >/dev/null; then
	row "tshark -z rtp,streams, the same" ' 0x0000123' \
		tshark -r "$work/capture" -n -d udp.port==5004,rtp -q -z rtp,streams
	ratio "$seconds" "$base"
else
	echo "tshark: skipped, it is not installed"
fi
capture 10000000
row "reseq measure, 10 million packets" '^rtp' "$top/build/reseq" measure "$work/capture"
ratio "$seconds" "$base"
