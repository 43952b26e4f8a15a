#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The recipes and the test bench show no command that the kernel tests do not run.
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"
# shellcheck source=../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"

COMMAND='^ +(reseq|ip|tc) '

equal "each command is in a named block" \
	"$(printf '%s' "${documented[@]}" | grep -E "$COMMAND" | sort)" \
	"$(grep -hE "$COMMAND" "${DOCUMENTED_PAGES[@]}" | sort)"
equal "no name is used twice" "$(grep -h '^\.\. test:' "${DOCUMENTED_PAGES[@]}" | sort | uniq -d)" ""

for name in $(printf '%s\n' "${!documented[@]}" | sort); do
	check "a test runs '$name'" grep -qE \
		"(as_documented|apply_recipe|try)( .*)? $name( |$)|exec ..documented\[$name\]" \
		"$TOP"/selftests/{*,install/guest}/*.sh
	equal "and it can be pasted from the file" "$(bash -n <<<"${documented[$name]}" 2>&1)" ""
done

# Each rule on a line of its own, in tc's words.
rules=$(printf '%s' "${documented[@]}" | sed -z 's/\\\n//g; s/--//g; s/  */ /g' |
	grep -E 'reseq (apply|seq)')
equal "each RTP rule has a port" "$(grep 'seq rtp' <<<"$rules" | grep -v ' port ')" ""
equal "no tunnel's rule may drop" \
	"$(grep -E 'seq (gre|wireguard|esp)' <<<"$rules" | grep -v 'drop never')" ""
equal "no rule discards anything but copies" "$(grep -vE \
	'drop never|late pass overflow flush|seq (tcp|srt|openvpn|macsec) ' <<<"$rules")" ""

tap_done
