# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For kernel tests that run "reseq bench".

# shellcheck source=../lib/kernel.sh
source "${BASH_SOURCE[0]%/*}/kernel.sh"

declare -A got

# bench_once ARGUMENT...: sets $status, $said, and ${got[FLOW NODE FIELD]} from the JSON. A
# destination and a buffer at one node share their entries. Unlike jq, this starts at once in a guest.
# shellcheck disable=SC2034 # for the tests
bench_once() {
	local key value flow='' node=''

	reseq bench --json "$@" >"$TMP/bench.json" 2>"$TMP/bench.errors"
	status=$? said=$(<"$TMP/bench.errors") got=()
	while IFS=' :",' read -r _ key value; do
		value=${value//[ :\",]/}
		case $key in
		name) flow=$value ;;
		node) node=$value ;;
		?*) got[$flow $node $key]=$value ;;
		esac
	done <"$TMP/bench.json"
}

# bench ARGUMENT...: like bench_once, but repeats the run once if reseq exits with 3, which says that
# the host was too noisy to judge the plan. Even on the instruction clock, a guest sometimes stalls
# for 300 us or more. The cause of those stalls is not known.
bench() {
	bench_once "$@"
	((status == 3)) || return 0
	note "too noisy, and so repeated: reseq bench $*"
	bench_once "$@"
}

# holds_that NAME CONDITION: an arithmetic one, shown with the last run's figures if it is false
holds_that() {
	if (($2)); then
		pass "$1"
	else
		fail "$1" "$2; status $status $said"$'\n'"$(tr -d ' \n' <"$TMP/bench.json")"
	fi
}
