#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Many more short TCP connections than the table has places, to a host and through it.
# shellcheck source=../lib/routed.sh
source "$(dirname "$(realpath "$0")")/../lib/routed.sh"

preload short_connections

PORT=7000

# connect COUNT: sets $intact and $gaps
connect() {
	intact=$(inside sender short_connections "$1" $PORT 10.1.0.2 10.2.0.2)
	count_gaps
}

for name in receiver beyond; do
	in_background $name $name.log short_connections serve $PORT
	wait_until is_listening $name $PORT
done
connect 200
check "without reseq, short connections get segments out of order" test "$gaps" -ge 100

# With so long an idle time, only a connection's end can make room.
apply_rule bond0 --seq tcp --timeout 60ms --buffer 2MB --flows 1024 --idle 600s
connect 10000
equal "10,000 of them through a table of 1,024 are intact" "$intact" 10000
check_recipe "each found a place" table_full 0 timeouts 0
# A sender probes for a lost tail when the slow link is late, and retransmissions never wait.
resent=$(kernel_counter sender TcpRetransSegs)
check "no more came out of order than were sent again" test "$gaps" -le "$resent"
note "$gaps segments out of order; $resent were sent again"
discards_nothing "and nothing was discarded"

kernel_done
