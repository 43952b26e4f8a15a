# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For the tests of "reseq measure" and "reseq replay", which run in their scratch directory.
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"
# shellcheck source=selftests/lib/arrivals.sh
. "$TOP/selftests/lib/arrivals.sh"
need jq make_capture
cd "$TMP" || exit

# measured FILTER ARGUMENT...: what jq makes of measure's JSON, a line's worth
measured() {
	reseq measure --json "${@:2}" 2>warnings | jq -r "[$1] | map(tostring) | join(\" \")"
}

# figures ARGUMENT...: packets/lost/duplicates/reordered/RTO/RBO of each flow
figures() {
	measured '.flows[] | [.packets, .lost, .duplicates, .reordered, .rto_ns, .rbo_bytes] |
		join("/")' "$@"
}

# replayed FILTER IN RULE_WORD...: likewise of replay, which writes the file "out"
replayed() {
	reseq replay --json "$2" out --seq "${*:3}" 2>warnings |
		jq -r "[$1] | map(tostring) | join(\" \")"
}
