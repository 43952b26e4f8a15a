#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A driver stops its queue, so that nothing asks the qdisc for packets, and later wakes it.
#
#   ppp0 10.0.0.1 ------ 10.0.0.2 ppp1  receiver
# shellcheck source=../lib/kernel.sh
source "$(dirname "$(realpath "$0")")/../lib/kernel.sh"
# shellcheck source=../lib/rtp.sh
source "$TOP/selftests/lib/rtp.sh"

# Each run of the sender has a port of its own.
RULE='seq rtp key id buffer 64000 start first idle 1h'
# The line takes about half of these.
FILLING=1..100

modprobe -q ppp_async || [[ -e /dev/ppp ]] || skip_all "needs the kernel's PPP"
null_modem &
modem=$!
defer "kill -KILL $modem; wait $modem 2>/dev/null"
add_netns receiver
wait_until test -e /sys/class/net/ppp1
ip -batch - <<-EOF
	address add 10.0.0.1 peer 10.0.0.2 dev ppp0
	link set ppp0 up
	link set ppp1 netns receiver
EOF
ip -n receiver -batch - <<-EOF
	address add 10.0.0.2 peer 10.0.0.1 dev ppp1
	link set ppp1 up
EOF

send() {
	send_rtp to=10.0.0.2 "$@"
}

# stop_with OPTION...: a new qdisc, whose device has stopped with packets waiting
stop_with() {
	tc -batch - <<-EOF
		qdisc replace dev ppp0 root handle 9: pfifo
		qdisc replace dev ppp0 root handle 1: reseq $RULE $*
	EOF
	kill -STOP $modem
	send $FILLING
}

# waking NAME SENT RANGES TOTAL VALUE...: once the line drains, the socket gets those ranges
waking() {
	listen_during receiver sh -c "kill -CONT $modem"
	read_totals ppp0
	# shellcheck disable=SC2086 # a list
	equal "$1" "$socket |$(totals_like "${@:4}") | $(conservation "$2") $(queued ppp0)" \
		"$(numbered 1 $3) | ${*:4} | conserved "
}

stop_with timeout 500ms
send 103..104 101..102 106..107
sleep 1
send 105..105 110..110
read_totals ppp0
equal "while it is stopped, packets wait, and deadlines still decide what is late" \
	"$((total[qlen] > 7))$(totals_like late _ held_packets _)" '1 late 1 held_packets 1'
waking "when it wakes they leave in order, and the timer releases the last" 108 \
	'1..104 106..107 110..110' lost 3

stop_with timeout 1h limit 10
read_totals ppp0
equal "limit caps what waits for it" "$((total[limit_drops] > 0)) ${total[qlen]}" '1 10'
waking "and those that it kept leave" 100 "1..${total[delivered]}" lost 0

stop_with timeout 1h
send 102..105
ip -batch - <<<$'link set ppp0 down\nlink set ppp0 up'
read_totals ppp0
equal "taking it down empties the qdisc" \
	"$(totals_like qlen _ backlog _ memory_bytes _ other_drops _) $(conservation 104)" \
	' qlen 0 backlog 0 memory_bytes 0 other_drops 4 conserved'

kernel_done
