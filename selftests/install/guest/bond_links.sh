#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# In a guest that has only what Documentation/guides/bond-links.rst installs: that guide.
# shellcheck source=../../lib/tap.sh
source "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=../../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"
[[ -d /run/job ]] || skip_all "this changes the host, and is for a guest only"
export TMPDIR=$TMP
cd "$TMP" || exit

goodput() {
	as_documented bond-measure
	awk '/receiver$/ { print int($7) }' documented.out
}

as_documented bond
check "the bond alone gives less than one link could" test "$(goodput)" -lt 20
as_documented tcp-reseq
check "with the rule, it gives more" test "$(goodput)" -gt 20
as_documented bond-stats
check "reseq stats shows the transfer" grep -F 10.1.0.2:5201 documented.out
as_documented bond-clean
tap_done
