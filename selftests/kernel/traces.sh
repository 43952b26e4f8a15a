#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The cases in selftests/traces, through the kernel.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"

# shellcheck disable=SC2162 # a backslash joins lines
while IFS='|' read name options arrivals departures totals; do
	[[ $arrivals && $name != '#'* ]] || continue
	read -r arrivals <<<"$arrivals"
	read -r departures <<<"$departures"
	read -r totals <<<"$totals"
	options="${RULE[*]} $options" pace=()
	if ! times_are_exact; then
		options=${options//ms/0ms} totals=${totals/max_hold_ns 1/max_hold_ns 10} pace=(slowly)
	fi
	fresh_qdisc "$options"
	expect "${name% }" "$arrivals" "$departures" "$totals" "${pace[@]}"
done < <(cat "$TOP"/selftests/traces/{faults,rules}.txt)

kernel_done
