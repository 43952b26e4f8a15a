# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For kernel tests that play traces through a qdisc on "near", whose other end is "far".

# shellcheck source=../lib/kernel.sh
source "${BASH_SOURCE[0]%/*}/kernel.sh"

# shellcheck disable=SC2034 # the tests use it
RULE=(seq rtp timeout 10ms buffer 64000 start first)
add_veth near far
# Held packets would keep the namespace alive until they had left.
defer 'ip link del near'

# fresh_qdisc OPTION...: a new reseq qdisc as the root of near, with handle 1:
fresh_qdisc() {
	tc -batch - <<-EOF
		qdisc replace dev near root handle 99: pfifo
		qdisc replace dev near root handle 1: reseq $*
	EOF
}

# expect NAME ARRIVALS DEPARTURES TOTALS [WORD...]: play a trace through a qdisc that has seen
# nothing yet. It must give those departures and those totals, and account for every packet.
expect() {
	local name=$1 wanted=$3 wanted_totals=$4 output got status

	output=$(play near far "$2" "${@:5}" 2>&1)
	status=$?
	if ((status == 4)); then
		skip "$name" "this machine could not keep the trace's schedule"
		return
	fi
	got=${output%$'\n'*}
	if ! times_are_exact || [[ $wanted != *@* ]]; then
		got=${got//@+([0-9.])/} wanted=${wanted//@+([0-9.])/}
	fi
	read_totals near
	# shellcheck disable=SC2086 # these are lists
	equal "$name" "$got |$(totals_like $wanted_totals) | $(conservation ${output##*$'\n'})" \
		"$wanted |${wanted_totals:+ }$wanted_totals | conserved"
}
