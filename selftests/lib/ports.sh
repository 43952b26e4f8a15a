# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For the tests in ports/, which run on the host and fetch what they need.

# shellcheck source=../lib/tap.sh
source "${BASH_SOURCE[0]%/*}/tap.sh"
# shellcheck source=../vm/arch.sh
source "$TOP/selftests/vm/arch.sh"

VM=$TOP/selftests/vm
unset MAKEFLAGS

# fetch NAME: sets $fetched to its folder. Or else it reports a skip or a failure, and fails.
fetch() {
	# shellcheck disable=SC2034 # the tests use it
	fetched=$("$VM/fetch.sh" "$1" 2>"$TMP/fetch.out")
	case $? in
	0) return ;;
	4) skip "$1" "$(tail -n 1 "$TMP/fetch.out")" ;;
	*) fail "fetching $1" "$(<"$TMP/fetch.out")" ;;
	esac
	return 1
}

# subtest NAME COMMAND...: run another test, and count its results as ours
subtest() {
	local line plan=none seen=0 status

	"${@:2}" >"$TMP/subtest.out" 2>&1
	status=$?
	while IFS= read -r line; do
		case $line in
		'ok '*' # SKIP '*) line=${line#ok * } && skip "$1: ${line%% # SKIP *}" "${line#* # SKIP }" ;;
		'ok '*) pass "$1: ${line#ok * }" ;;
		'not ok '*) fail "$1: ${line#not ok * }" ;;
		1..*) plan=${line#1..} ;;&
		'#'*) echo "$line" ;;&
		*) continue ;;
		esac
		((++seen))
	done <"$TMP/subtest.out"
	[[ $plan == "$seen" && $status == [014] ]] ||
		fail "$1 runs to its end" "status $status: $(tail -n 30 "$TMP/subtest.out")"
}
