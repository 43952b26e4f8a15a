# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For kernel tests on the bench of Documentation/testbench.rst, which this builds:
#
#   sender --- network --- fast,  5 ms --- eth0  receiver
#                      `-- slow, 15 ms --- eth1

# shellcheck source=kernel.sh
source "${BASH_SOURCE[0]%/*}/kernel.sh"
# shellcheck source=documented.sh
source "${BASH_SOURCE[0]%/*}/documented.sh"

# On the instruction clock, time leaps while the guest waits for the host's disk. A program
# must not wait for it in mid-stream, as iperf3 would for a file in /tmp.
export TMPDIR=$TMP

need sysctl
times_are_exact || allow_for_slow_host
as_documented bench

# inside NETNS COMMAND...
inside() {
	ip netns exec "$@"
}

# apply_recipe NAME DEV...: on the receiver, whose DEVs it redirects to an ifb
apply_recipe() {
	as_documented "$1" receiver
	redirected=("${@:2}")
	[[ $(<"$TMP/documented.out") =~ reseq[0-9]+ ]] && ifb=${BASH_REMATCH[0]}
}

# The devices' own counts would not do: WireGuard's include its keepalives, and a packet that
# ESP has decrypted is redirected a second time.
packets_redirected() {
	local rest sum=0

	rest=$(printf 'filter show dev %s ingress\n' "${redirected[@]}" | tc -n receiver -s -batch -)
	while [[ $rest =~ Sent\ [0-9]+\ bytes\ ([0-9]+)\ pkt(.*) ]]; do
		sum=$((sum + BASH_REMATCH[1])) rest=${BASH_REMATCH[2]}
	done
	echo $sum
}

all_accounted_for() {
	local came_in went_on

	came_in=$(packets_redirected)
	went_on=$(inside receiver cat "/sys/class/net/$ifb/statistics/tx_packets")
	read_totals "$ifb" receiver
	verdict="$(conservation "$came_in" "$went_on") qlen ${total[qlen]}"
	[[ $verdict == 'conserved qlen 0' ]]
}

# check_recipe NAME [TOTAL VALUE]...: once the traffic has died down, each packet that
# was redirected is in one of the qdisc's counters, and those have these values
check_recipe() {
	wait_until all_accounted_for
	equal "$1" "$verdict$(totals_like "${@:2}")" "conserved qlen 0${2:+ }${*:2}"
}

remove_recipe() {
	inside receiver reseq remove "${redirected[@]/#/--dev=}" >/dev/null
}
