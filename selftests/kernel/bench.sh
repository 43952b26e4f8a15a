#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# reseq bench: the paper's first case study, what else it builds, how it fails, and what it leaves.
# shellcheck source=../lib/bench.sh
source "$(dirname "$(realpath "$0")")/../lib/bench.sh"
# shellcheck source=../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"

car=$TOP/Documentation/examples/automotive.xml

host_state() {
	ip -o link
	ip netns list
	cat /sys/module/sch_reseq/refcnt
}

# shellcheck disable=SC2317 # wait_until calls these
host_is_as_before() {
	[[ $(host_state) == "$before" ]]
}

# shellcheck disable=SC2317
has_qdisc() {
	(($(</sys/module/sch_reseq/refcnt) > ${before##*$'\n'}))
}

# Qdiscs of earlier tests may take a moment to go.
wait_until grep -qx 0 /sys/module/sch_reseq/refcnt
before=$(host_state)
reseq bench --period 10ms --size 100 --jitter 50ms --duration 1min >/dev/null 2>&1 &
check "the bench installs a qdisc" wait_until has_qdisc
equal "but no device or namespace that others can see" "$(host_state | sed '$d')" "${before%$'\n'*}"
{ kill -KILL $! && wait $!; } 2>/dev/null
check "and when it is killed, the qdisc goes too" wait_until host_is_as_before

bench_once "$car" --slowdown 1 --duration 100ms
matches "a host that cannot keep the time scale is blamed, and the plan is not" \
	"$status $said" '^[03] .*host is too'
holds_that "no fault of the plan is claimed" "$(grep -cE 'exceeds|discarded' <<<"$said") == 0"

if ! times_are_exact; then
	skip "measured delays and discards" "this clock may make the host too noisy"
	kernel_done
fi

# The source's burst of 100 packets takes 51.2 us on the first line alone. The bounds are the paper's,
# with the fabric's RTO not rounded.
while read -r placement bound options; do
	# shellcheck disable=SC2086 # a list of flags
	bench "$car" --placement "$placement" --duration 200ms $options
	holds_that "case study 1, $placement, $options: within the bound of $bound ns" \
		"status == 0 && got[control h2 bound_ns] == bound &&
		got[control h2 max_delay_ns] > 51200 && got[control h2 max_delay_ns] <= bound"
	if [[ $placement == none ]]; then
		holds_that "without buffers it is out of order" "got[control h2 out_of_order] > 10"
	else
		holds_that "and in order" "got[control h2 out_of_order] == 0 &&
			got[control h2 sent] == 100 && got[control h2 received] > 60"
	fi
done <<'END'
h2 124712 --loss=3%
S2 127200 --loss=3%
S1,h2 111688 --loss=3%
S1,S2 99176 --loss=3%
h2 95224 --lossless
none 95224 --loss=0
END

bench "$car" --placement switches --timeout 494ns --duration 200ms
matches "with T halved, it reports discards" "$status $said" "^1 .*at S1 discarded [1-9]"
holds_that "which the receiver lacks" "got[control h2 sent] - got[control h2 received] ==
	got[control S1 late] + got[control S2 late]"

cd "$TOP" || exit
documented[planned]=${documented[planned]/bench/bench --duration 200ms}
as_documented planned
matches "the manual's example passes" "$(<"$TMP/documented.out")" '99.176us.*Every bound held'

# bulk's burst of 30 kB takes 24 ms on a line of 10 Mbit/s.
bench "$TOP/selftests/networks/bench.xml" --placement switches --loss 10 --duration 1s \
	--plot "$TMP/plot.svg"
holds_that "priorities, copies and multicast: every bound holds" "status == 0"
holds_that "the high class overtakes the low one's burst" \
	"got[alarm mixer max_delay_ns] < 6000000 && got[bulk mixer max_delay_ns] > 15000000"
for node in mixer monitor; do
	holds_that "$node gets video once and in order" \
		"got[video $node duplicates] + got[video $node out_of_order] == 0 &&
		got[video $node received] > got[video $node sent] / 3"
done
matches "the plot has each destination" "$(<"$TMP/plot.svg")" 'video to monitor.*bulk to mixer'

legs=(--period 1ms --size 1000 --path a=1ms..2ms --path b=4ms..4.5ms --ordered-paths --duration 500ms)
bench "${legs[@]}" --copies --placement none
holds_that "two legs without a buffer deliver each packet twice" \
	"status == 0 && got[flow receiver duplicates] == got[flow receiver sent]"
bench "${legs[@]}" --loss 10
holds_that "sprayed over them and ordered, a flow takes from 1 to 4.5 ms" \
	"status == 0 && got[flow receiver out_of_order] == 0 && got[flow receiver min_delay_ns] >= 1000000 &&
	got[flow receiver max_delay_ns] > 4000000 && got[flow receiver max_delay_ns] <= 4500000"

check "these runs leave nothing either" wait_until host_is_as_before
kernel_done
