#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Odd traffic and wrong settings cost order or T in the qdisc, never the flow.
# shellcheck source=../lib/traffic.sh
source "$(dirname "$(realpath "$0")")/../lib/traffic.sh"
# shellcheck source=../lib/harms.sh
source "$TOP/selftests/lib/harms.sh"

times_are_exact || skip_all "the traces need a machine that keeps their schedule"
cd "$TMP" || exit

through() {
	fresh_qdisc "$@"
	play_capture in near far 30 >left
	read_totals near
}

one_stray
forger 300
stalled_leg
restart_on_two_legs
short_counters
lap_behind_gap 2000 10
fragments
no_sequence
buffer_below_packet
erspan_sessions
hsr_version_0

kernel_done
