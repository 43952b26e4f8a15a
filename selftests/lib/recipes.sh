# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For kernel tests that try the manual's recipes on one of its benches, each of which has the
# namespaces "sender" and "receiver". Tests source testbench.sh or bonded.sh, not this.

# shellcheck source=../lib/kernel.sh
source "${BASH_SOURCE[0]%/*}/kernel.sh"
# shellcheck source=../lib/documented.sh
source "${BASH_SOURCE[0]%/*}/documented.sh"

# On the instruction clock, time leaps while the guest waits for the host's disk. A program
# must not wait for it in mid-stream, as iperf3 would for a file in /tmp.
export TMPDIR=$TMP

need nstat ss sysctl
times_are_exact || allow_for_slow_host

# inside NETNS COMMAND...
inside() {
	ip netns exec "$@"
}

# preload PROGRAM...: read them and their libraries now, for the same reason
preload() {
	local program

	need "$@"
	for program; do
		program=$(command -v "$program")
		ldd "$program" | grep -o '/[^ ]*' | xargs cat "$program" >/dev/null
	done
}

# in_background NETNS LOG COMMAND...: until stop_background, or the test's end
background=()
in_background() {
	ip netns exec "$1" "${@:3}" >"$TMP/$2" 2>&1 &
	background+=($!)
}

stop_background() {
	((${#background[@]})) || return 0
	kill "${background[@]}" 2>/dev/null
	wait "${background[@]}" 2>/dev/null
	background=()
}
defer stop_background

# is_listening NETNS PORT: by TCP or UDP
is_listening() {
	[[ $(ss -N "$1" -Hltun "sport = $2") ]]
}

# kernel_counter NETNS NAME: one of nstat's
kernel_counter() {
	[[ $(inside "$1" nstat -asz "$2") =~ $2\ +([0-9]+) ]] && echo "${BASH_REMATCH[1]}"
}

# note_rule DEV...: the receiver has a rule for these devices. Sets $anchor, where its qdisc is.
note_rule() {
	ordered_devices=("$@")
	[[ $(tc -n receiver qdisc show) =~ qdisc\ reseq\ [^\ ]+\ dev\ ([^\ ]+) ]] &&
		anchor=${BASH_REMATCH[1]}
}

# apply_recipe NAME DEV...: on the receiver, for whose DEVs it is
apply_recipe() {
	as_documented "$1" receiver
	note_rule "${@:2}"
}

# apply_rule DEV FLAG...: likewise, a rule that is not in the manual
apply_rule() {
	if ! inside receiver reseq apply --dev "$@" >"$TMP/apply.out" 2>&1; then
		fail "reseq apply --dev $*" "$(<"$TMP/apply.out")" >&2
		tap_done
	fi
	note_rule "$1"
}

holds_nothing() {
	read_totals "$anchor" receiver
	[[ ${total[qlen]:-} == 0 && ${total[held_packets]} == 0 ]]
}

# check_recipe NAME [TOTAL VALUE]...: once the traffic has died down, the qdisc is empty, and
# its counters have these values
check_recipe() {
	wait_until holds_nothing
	equal "$1" "qlen ${total[qlen]:-none}$(totals_like "${@:2}")" "qlen 0${2:+ }${*:2}"
}

# discards_nothing NAME: by the kernel's count of drops, which all qdiscs have
discards_nothing() {
	wait_until holds_nothing
	matches "$1" "$(tc -n receiver -s qdisc show dev "$anchor" root)" '\(dropped 0,'
}

remove_recipe() {
	inside receiver reseq remove "${ordered_devices[@]/#/--dev=}" >/dev/null
}
