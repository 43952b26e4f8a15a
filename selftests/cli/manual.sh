#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The man pages, the completion and netlink.rst keep up with the program and the header.
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"
# shellcheck source=../../packaging/completion.bash
source "$TOP/packaging/completion.bash"

flags() {
	grep -oE -e '--[a-z][a-z-]+' | sort -u
}

# completes WORD...: what Tab offers after "reseq WORD..."
completes() {
	COMP_WORDS=(reseq "$@") COMP_CWORD=$#
	_reseq reseq "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	echo "${COMPREPLY[*]}"
}

# absent WORDS TEXT: those that the text lacks
absent() {
	comm -23 <(sort -u <<<"$1") <(tr -cs 'a-zA-Z0-9_-' '\n' <<<"$2" | sort -u)
}

page=$(sed 's/\\-/-/g; s/\\f[BIR]/ /g' "$TOP/Documentation/man"/reseq*.8)
commands=$(completes '')
equal "the completion has the commands" \
	"$(absent "$(printf '%s\n' plan apply remove stats measure replay --help --version)" "$commands")" ''
all_help=$commands

for command in ${commands%% --*}; do
	help=$(reseq "$command" --help)
	all_help+=" $help"
	matches "the man pages have a section for $command" "$page" "\.SS reseq $command"
	equal "the man pages have the flags of $command" "$(absent "$(flags <<<"$help")" "$page")" ''
	equal "the completion has the flags of $command" \
		"$(absent "$(flags <<<"$help")" "$(completes "$command" --)")" ''
	# A flag's value, if it takes one, is the first --help.
	equal "$command knows each flag that is offered" "$(for flag in $(completes "$command" --); do
		reseq "$command" "$flag" --help --help 2>&1 | grep 'unknown or ambiguous option'
	done)" ''
done
equal "the man pages have no flag that --help lacks" "$(absent "$(flags <<<"$page")" "$all_help")" ''
sed -n '/^# \/etc\/reseq/,/^\.fi/{/^\.fi/d;s/\\e$/\\/;p}' <<<"$page" >"$TMP/example.conf"
matches "their configuration file is valid" \
	"$(reseq apply --dev lo --config "$TMP/example.conf" --dry-run 2>&1)" 'seq rtp.*drop never'

equal "a flag's choices" "$(completes apply --overflow '')" 'drop flush'
equal "the same after =" "$(completes replay --key = n)" none
equal "carriers" "$(completes apply --seq rt)" 'rtag rtp'
equal "devices" "$(completes stats --dev lo | cut -d ' ' -f 1)" lo
equal "no word for a number" "$(completes stats --count '')" ''
equal "flags follow a flag with no value" "$(completes stats --watch --pro)" --prometheus

header=$TOP/sch_reseq/uapi/linux/pkt_reseq.h
names=$(grep -oP '\bTCA?_RESEQ_\w*[A-Z]\b' "$header" | grep -vE '_(UNSPEC|(RESEQ|STATS|FLOW)_MAX)$')
guide=$(<"$TOP/Documentation/netlink.rst")
equal "netlink.rst has every name in the header" "$(absent "$names" "$guide")" ''
equal "and no other" \
	"$(absent "$(grep -oP '\bTCA?_RESEQ_\w*[A-Z]\b' <<<"$guide")" "$(<"$header")")" ''

tap_done
