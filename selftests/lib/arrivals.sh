# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Long traces for make_capture.

# arrivals COUNT TIME NUMBER [SETTINGS [CONDITION]]: a word for each i from 0 below COUNT that
# meets the CONDITION. All but COUNT are expressions of awk, such as 'i + 4.3' and '"leg=1"'.
# lot() is a fraction by lot, and the same in every run and every awk.
arrivals() {
	awk "function lot() { return (seed = seed * 16807 % 2147483647) / 2147483647 }
	BEGIN {
		seed = 123456789
		for (i = 0; i < $1; i++) {
			settings = ${4:-\"\"}
			if (${5:-1})
				printf \"%.6f:%.0f%s%s\\n\", ($2), ($3), settings ? \",\" : \"\", settings
		}
	}"
}

# in_time [SETTING...] <WORDS: a capture of them, in the order of their times
in_time() {
	sort -s -n -t: -k1,1 | make_capture "$@" -
}
