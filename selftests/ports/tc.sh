#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# One build of the plugin, in the oldest and the newest tc.
# shellcheck source=../lib/ports.sh
source "$(dirname "$(realpath "$0")")/../lib/ports.sh"

cd "$TOP" || exit
for name in tc-5.10 tc-newest; do
	fetch $name && RESEQ_TC=$fetched/sbin/tc \
		subtest "${fetched##*/}" "$VM/run.sh" 6.12 selftests/ports/guest/tc.sh
done
tap_done
