# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# TAP output and kselftest's exit codes, for tests in shell. A test sources
# this file, makes its checks, and ends with tap_done.

TOP=$(realpath "${BASH_SOURCE[0]}")
TOP=${TOP%/selftests/lib/*}
TMP=$(mktemp -d)
export PATH=$TOP/build:$TOP/build/selftests/tools:$PATH:/usr/sbin:/sbin
export LC_ALL=C.UTF-8

tap_tests=0 tap_failures=0 tap_skips=0
tap_cleanups=("rm -rf '$TMP'")

# defer COMMAND: run it at exit, the latest first
defer() {
	tap_cleanups=("$*" "${tap_cleanups[@]}")
}

run_deferred() {
	local cleanup

	for cleanup in "${tap_cleanups[@]}"; do
		eval "$cleanup"
	done
	tap_cleanups=()
}

note() {
	local text=$*

	echo "# ${text//$'\n'/$'\n# '}"
}

pass() {
	echo "ok $((++tap_tests)) $1"
}

# fail NAME [DETAIL...]
fail() {
	echo "not ok $((++tap_tests)) $1"
	((++tap_failures))
	(($# < 2)) || note "${@:2}"
	return 1
}

# skip NAME REASON
skip() {
	((++tap_skips))
	pass "$1 # SKIP $2"
}

# skip_all REASON
skip_all() {
	skip "${0##*/}" "$1"
	tap_done
}

# need COMMAND...: skip the whole file unless they are installed
need() {
	local command

	for command; do
		command -v "$command" >/dev/null || skip_all "$command is not installed"
	done
}

# check NAME COMMAND...: the command succeeds
check() {
	if "${@:2}" >"$TMP/check.out" 2>&1; then
		pass "$1"
	else
		fail "$1" "${*:2}"$'\n'"$(<"$TMP/check.out")"
	fi
}

# must NAME COMMAND...: a check without which the rest is pointless
must() {
	check "$@" || tap_done
}

# equal NAME GOT WANTED
equal() {
	if [[ $2 == "$3" ]]; then
		pass "$1"
	else
		fail "$1" "got    '$2'"$'\n'"wanted '$3'"
	fi
}

# matches NAME TEXT REGEX
matches() {
	if [[ $2 =~ $3 ]]; then
		pass "$1"
	else
		fail "$1" "got    '$2'"$'\n'"wanted /$3/"
	fi
}

# refuses NAME STATUS REGEX COMMAND...: the command exits with STATUS, and says why
refuses() {
	local said status

	said=$("${@:4}" 2>&1)
	status=$?
	matches "$1" "$status $said" "^$2 .*($3)"
}

tap_done() {
	echo "1..$tap_tests"
	((tap_failures == 0 && tap_tests > 0)) || exit 1
	((tap_skips < tap_tests)) || exit 4
	exit 0
}

trap run_deferred EXIT
# The benchmarks use these helpers too, and print tables.
[[ ${0%/*} == */selftests/bench ]] || echo "TAP version 13"
