# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For tests of what reseq stats makes of a host, whose devices are those of host.sh.

# shellcheck source=../lib/host.sh
source "${BASH_SOURCE[0]%/*}/host.sh"

# arrive DEV TRACE [WORD...]
arrive() {
	play "$1" lo "$2" unhurried linger=0 "${@:3}" >/dev/null
}

# Sets $status, $commands to the advised ones, and $said with each hint on one line.
look() {
	local line joined=''

	stumbling none 0 stats "$@"
	commands=''
	while IFS= read -r line; do
		[[ $line == '    '@(reseq|tc|ip)' '* ]] && commands+=$line$'\n'
		[[ $line =~ ^\ +(.*) ]] && joined+=" ${BASH_REMATCH[1]}" || joined+=$'\n'$line
	done <<<"$said"
	said=${joined:1}
}

# healthy NAME [FLAG...]
healthy() {
	look --check "${@:2}"
	matches "$1" "$status $said" '^0 OK'
}

# unhealthy NAME REGEX [FLAG...]
unhealthy() {
	look --check "${@:3}"
	matches "$1" "$status $said" "^1 FAILED.*$2"
}

# Runs what the last look advised, as a shell would that it was pasted into.
paste_advice() {
	check "its advice can be pasted" bash -ec "${commands:-false}"
}
