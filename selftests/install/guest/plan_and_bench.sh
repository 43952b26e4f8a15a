#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# In a guest that has only what Documentation/guides/plan-and-bench.rst installs: that guide.
# shellcheck source=../../lib/tap.sh
source "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=../../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"
[[ -d /run/job ]] || skip_all "this changes the host, and is for a guest only"
export TMPDIR=$TMP
cd "$TMP" || exit

as_documented guide-network
as_documented guide-plan
as_documented guide-best
as_documented guide-bench
check "the bench confirms the plan" grep 'Every bound held' documented.out
as_documented guide-control
as_documented guide-install
check "apply would install S1's rule" grep 'timeout 988ns' documented.out
tap_done
