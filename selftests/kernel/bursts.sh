#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# An application with a default socket loses nothing to the burst at the end of a wait. The stream
# is RTP at 48 Mbit/s, on a path that keeps order.
# shellcheck source=../lib/streamed.sh
source "$(dirname "$(realpath "$0")")/../lib/streamed.sh"

times_are_exact || skip_all "a slow kernel cannot carry the stream"

apply() {
	reseq apply --dev in1 "${RTP[@]}" "$@" >/dev/null
}

receive packets=1500 lose=10 10.0.1.2
gets "without reseq, all but the lost packet arrive" 1499

apply --timeout 50ms --buffer 1MB --start first --pace off
receive packets=600 lose=10 10.0.1.2
# Of the burst of 250, a default socket takes 92 packets on Linux 6.12, and 156 on 5.10.
check "unpaced, the end of a gap overflows the socket" test "${got[received]}" -lt 550
note "it got ${got[received]} of 599"
said=$(reseq stats --dev in1 | tr -s ' \n' ' ')
matches "stats shows that burst, and names the remedy" "$said" 'largest burst 250.*--pace 1\.25'

# Each sender has a port of its own, and so is a new flow.
apply --timeout 50ms --buffer 1MB --start first
receive packets=600 lose=10 10.0.1.2
gets "by default it does not" 599
matches "and stats counts the paced packets" "$(reseq stats --dev in1)" 'paced [1-9][0-9][0-9]'

apply --timeout 200ms --buffer 2MB
receive packets=1500 10.0.1.2
gets "nor does the wait at a flow's start" 1500

apply --auto
receive packets=1500 lose=10 10.0.1.2
gets "nor a loss under --auto, which waits for 200 ms" 1499

apply --timeout 20ms --buffer 64kB
receive packets=600 10.0.1.2
gets "a buffer that fills ends the wait at the start" 600

# The flow waits at its start, and would do so for a minute.
apply --timeout 1min --buffer 1MB --pace off 2>/dev/null
read -r index </sys/class/net/in1/ifindex
listen stream
send packets=500 10.0.1.2
check "500 packets are held" holds "reseq$index" 500
reseq remove --dev in1 >/dev/null
collect
gets "remove hands all of them over" 500

kernel_done
