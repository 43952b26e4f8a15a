// SPDX-License-Identifier: GPL-2.0
/*
 * play_random SEND-DEV CAPTURE-DEV SEED FIRST-NUMBER GRID-NS TIMEOUT-NS [WORD...]
 *
 * Plays a random trace of several flows with loss, and compares what leaves with
 * Theorem 1 for the times at which the packets reached the qdisc. Prints: sent,
 * received, whether the packets and their order were right, how many left early,
 * how many a timer released, and the median lateness in ns of all and of those.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "judges/theorem1.h"
#include "rigs/player.h"
#include "rigs/statistics.h"

static bool is_an_arrival(const struct trace *trace, u64 time)
{
	for (size_t i = 0; i < trace->count; i++)
		if (trace->packets[i].arrival == time)
			return true;
	return false;
}

static void report(const struct trace *trace, const u64 *expected, u64 first_number)
{
	u64 *all = xcalloc(trace->count, sizeof(*all));
	u64 *by_timer = xcalloc(trace->count, sizeof(*by_timer));
	size_t early = 0, timeouts = 0;
	u64 previous = 0;

	for (size_t i = 0; i < trace->departed; i++) {
		const struct trace_packet *packet = trace->departures[i];
		u64 due = expected[packet - trace->packets];

		early += packet->departure < due;
		all[i] = packet->departure - due;
		if (due != previous && !is_an_arrival(trace, due))
			by_timer[timeouts++] = all[i];
		previous = due;
	}
	printf("%zu %zu %s %zu %zu %llu %llu\n", trace->count, trace->departed,
	       theorem1_order_holds(trace, expected, first_number) ? "right" : "wrong", early,
	       timeouts, percentile(all, trace->departed, 50), percentile(by_timer, timeouts, 50));
	free(all);
	free(by_timer);
}

int main(int argc, char **argv)
{
	struct random_traffic traffic = {
		.flows = 5, .packets = 200, .jitter = 24, .loss_percent = 5
	};
	struct frame_spec spec = { .carrier = "rtp" };
	struct trace trace = {};
	struct player player;
	u64 timeout, *expected;
	int status;

	if (argc < 7)
		errx(2,
		     "usage: play_random SEND-DEV CAPTURE-DEV SEED FIRST GRID TIMEOUT [WORD...]");
	traffic.seed = strtoull(argv[3], NULL, 0);
	traffic.first_number = strtoull(argv[4], NULL, 0);
	traffic.grid = strtoull(argv[5], NULL, 0);
	timeout = strtoull(argv[6], NULL, 0);
	for (int i = 7; i < argc; i++)
		frame_spec_word(&spec, argv[i]);
	player =
		(struct player){ argv[1], argv[2], 2 * timeout, .tolerance = traffic.grid * 2 / 5 };

	random_trace(&trace, &traffic);
	status = play_trace(&player, &trace, &spec);
	expected = theorem1_departures(&trace, traffic.first_number, timeout);
	report(&trace, expected, traffic.first_number);
	free(expected);
	trace_free(&trace);
	return status;
}
