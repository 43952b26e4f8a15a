# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For the tests of "reseq plan NETWORK". Source it after tap.sh.

# plan FILTER ARGUMENT...
plan() {
	reseq plan --json "${@:2}" 2>"$TMP/warnings" | jq -r "$1"
}

# delays ARGUMENT...: of each flow
delays() {
	plan '[.flows[].delay_ns] | join(" ")' "$@"
}

# edited FILE EDIT: prints the name of a copy that sed has changed
edited() {
	sed -E "$2" "$1" >"$TMP/edited"
	echo "$TMP/edited"
}

# reference FILE WANTED OPTION...: a peer's bounds for a public network
reference() {
	local file=${RESEQ_REFERENCE-}/networks/more/$1

	if [[ -f $file ]]; then
		equal "$1 equals its reference" "$(delays "$file" --min-delay zero "${@:3}")" "$2"
	else
		skip "$1 equals its reference" "RESEQ_REFERENCE does not have it"
	fi
}
