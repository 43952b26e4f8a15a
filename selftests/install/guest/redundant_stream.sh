#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# In a guest that has only what Documentation/guides/redundant-stream.rst installs: that guide.
# shellcheck source=../../lib/tap.sh
source "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=../../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"
[[ -d /run/job ]] || skip_all "this changes the host, and is for a guest only"
export TMPDIR=$TMP
cd "$TMP" || exit

as_documented st2022
as_documented st2022-play
check "the red network alone loses some of the stream" test "$(wc -c <received.raw)" -lt 48000
as_documented st2022-reseq
as_documented st2022-play
check "with both, all of it arrives" cmp sent.raw received.raw
as_documented st2022-check
check "and the check finds the red network's fault" grep 'Call the operator' documented.out
as_documented st2022-clean

as_documented frer
as_documented frer-reseq
as_documented frer-play
check "the member streams are merged too" cmp sent.raw received.raw
as_documented frer-clean
tap_done
