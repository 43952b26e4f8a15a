#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# run.sh LIBFUZZER-OPTION...: run each fuzzer in turn, and report in TAP.
# What they learn, and any input that fails, stays in build/fuzz/NAME.
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"

for source in "$TOP"/selftests/fuzz/*_fuzz.c; do
	name=$(basename "$source" _fuzz.c)
	work=$TOP/build/fuzz/$name
	corpora=("$work/corpus")
	[[ -d $TOP/selftests/fuzz/seeds/$name ]] && corpora+=("$TOP/selftests/fuzz/seeds/$name")
	mkdir -p "$work/corpus"
	if "$TOP/build/selftests/fuzz/${name}_fuzz" -artifact_prefix="$work/" -timeout=20 "$@" \
		"${corpora[@]}" >"$work/log" 2>&1; then
		pass "$name: $(grep '^Done' "$work/log")"
	else
		fail "$name" "$(tail -n 50 "$work/log")"
	fi
done
tap_done
