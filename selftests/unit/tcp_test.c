// SPDX-License-Identifier: GPL-2.0
/* Seeded TCP transfers, of segments of any size over two paths, across the wrap. */
#include <stdlib.h>

#include "judges/harm.h"
#include "rigs/engine_rig.h"
#include "traffic/random.h"
#include "unit/tap.h"

#define SEGMENTS   1000
#define PERIOD	   (100 * NSEC_PER_USEC)
#define ROUND_TRIP (40 * NSEC_PER_MSEC)
#define RULE	   "seq tcp buffer 100MB "

static struct trace_packet *add_segment(struct trace *trace, u64 sent, u64 delay, u32 start,
					u32 span)
{
	struct trace_packet *segment = trace_add(trace, sent + delay, 'A', start);

	segment->span = span;
	segment->len = span + 66;
	segment->flags = RESEQ_STAMPED;
	segment->stamp = sent / NSEC_PER_MSEC;
	return segment;
}

/* What is lost is sent again a round trip later, and has no serial. */
static void transfer(struct trace *trace, u64 *seed, u64 skew, u32 loss_percent)
{
	u32 start = -random_below(seed, SEGMENTS * 1000);

	add_segment(trace, 0, 0, start++, 1)->flags |= RESEQ_SYN;
	for (u32 serial = 1; serial <= SEGMENTS; serial++) {
		u32 span = 1 + random_below(seed, random_below(seed, 10) ? 1448 : 65000);
		u64 sent = ROUND_TRIP + serial * PERIOD, delay = random_below(seed, 2) * skew;

		if (random_below(seed, 100) < loss_percent)
			add_segment(trace, sent + ROUND_TRIP, delay, start, span);
		else
			add_segment(trace, sent, delay, start, span)->serial = serial;
		start += span;
	}
	trace_sort(trace);
}

static bool comes_in_order(u64 seed, u32 loss_percent)
{
	u64 skew = random_below(&seed, ROUND_TRIP / 2);
	u64 timeout = skew + random_below(&seed, 2) * random_below(&seed, 2 * ROUND_TRIP);
	struct trace trace = {};
	struct harm harm;
	bool holds;

	transfer(&trace, &seed, skew, loss_percent);
	rig_run(&trace, RULE "timeout %lluns", timeout);
	harm = harm_done(&trace);
	holds = trace.departed == trace.count && !harm.misplaced && harm.longest_wait <= timeout;
	/* The SYN and the retransmissions, except for the last few, which nothing has overtaken */
	for (const struct trace_packet *p = trace.packets; p < trace.packets + trace.count; p++)
		if (!p->serial && p->arrival < ROUND_TRIP + SEGMENTS * PERIOD)
			holds &= p->departure == p->arrival;
	trace_free(&trace);
	return holds;
}

static bool nothing_is_dropped(u64 seed, u32 unused)
{
	u64 timeout = random_below(&seed, ROUND_TRIP), range = 2ULL << random_below(&seed, 32);
	struct trace trace = {};
	bool holds;

	transfer(&trace, &seed, ROUND_TRIP / 4, 2);
	for (struct trace_packet *p = trace.packets; p < trace.packets + trace.count; p++) {
		if (!random_below(&seed, 5))
			p->number += random_below(&seed, range) - range / 2;
		if (!random_below(&seed, 50))
			p->flags = random_next(&seed) &
				   (RESEQ_SYN | RESEQ_FIN | RESEQ_RST | RESEQ_STAMPED);
	}
	rig_run(&trace, "seq tcp timeout %lluns buffer %lluB paths %llu", timeout,
		random_below(&seed, 200000), 1 + random_below(&seed, 3));
	holds = trace.departed == trace.count && harm_done(&trace).longest_wait <= timeout;
	trace_free(&trace);
	return holds;
}

/* Were T to learn from a retransmission, segments would wait a round trip for the next one. */
static bool loss_does_not_teach(u64 seed, u32 unused)
{
	struct trace trace = {};
	bool holds = true;

	transfer(&trace, &seed, 0, 1);
	rig_run(&trace, RULE "timeout 60ms adapt 1ms");
	for (const struct trace_packet *p = trace.packets; p < trace.packets + trace.count; p++)
		if (p->serial > SEGMENTS * 9 / 10)
			holds &= p->departure - p->arrival <= NSEC_PER_MSEC;
	trace_free(&trace);
	return holds;
}

int main(int argc, char **argv)
{
	u64 seeds = argc > 1 ? strtoull(argv[1], NULL, 10) : 200;

	tap_property(comes_in_order, 0, seeds, "segments leave in order");
	tap_property(comes_in_order, 3, seeds, "also with loss, and no retransmission waits");
	tap_property(nothing_is_dropped, 0, seeds, "none is discarded, whatever it says");
	tap_property(loss_does_not_teach, 0, seeds, "loss on a path that keeps order leaves T low");
	return tap_done();
}
