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

#define MS NSEC_PER_MSEC

static u64 tick = NSEC_PER_MSEC; /* of the sender's timestamps */

static struct trace_packet *add_segment(struct trace *trace, u64 sent, u64 delay, u32 start,
					u32 span)
{
	struct trace_packet *segment = trace_add(trace, sent + delay, 'A', start);

	segment->span = span;
	segment->len = span + 66;
	segment->flags = RESEQ_STAMPED;
	segment->stamp = 1 + sent / tick;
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

/*
 * A receiver, after RFC 7323. It takes TS.Recent from each segment that is not above its next
 * byte, and discards those with an older timestamp. Returns how many it discards.
 */
static u32 paws_discards(const struct trace *trace)
{
	u32 next = trace->departures[0]->number, recent = 0, discards = 0;
	bool *accepted = calloc(trace->departed, sizeof(*accepted)), more;

	for (size_t i = 0; i < trace->departed; i++) {
		const struct trace_packet *segment = trace->departures[i];

		accepted[i] = (s32)(segment->stamp - recent) >= 0;
		discards += !accepted[i] && segment->serial;
		if (!accepted[i] || (s32)(segment->number - next) > 0)
			continue;
		recent = segment->stamp;
		/* Only a retransmission can join segments that came before it. */
		do {
			more = false;
			for (size_t j = segment->serial ? i : 0; j <= i; j++) {
				if (accepted[j] && (u32)trace->departures[j]->number == next) {
					next += trace->departures[j]->span;
					more = true;
				}
			}
		} while (more);
	}
	free(accepted);
	return discards;
}

static bool comes_in_order(u64 seed, u32 loss_percent)
{
	u64 skew = random_below(&seed, ROUND_TRIP / 2);
	u64 timeout = skew + random_below(&seed, 2) * random_below(&seed, 2 * ROUND_TRIP);
	struct trace trace = {};
	struct harm harm;
	bool holds;

	tick = random_below(&seed, 2) ? NSEC_PER_MSEC : NSEC_PER_USEC;
	transfer(&trace, &seed, skew, loss_percent);
	rig_run(&trace, RULE "timeout %lluns", timeout);
	harm = harm_done(&trace);
	holds = trace.departed == trace.count && !harm.misplaced && !paws_discards(&trace);
	for (const struct trace_packet *p = trace.packets; p < trace.packets + trace.count; p++)
		holds &= p->departure - p->arrival <= timeout;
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

/* A SYN at @start, and 5 ms later 100 segments, of which every other one is @skew late. */
static void add_connection(struct trace *trace, u8 peer, char flow, u64 start, u64 skew, u32 lost)
{
	size_t first = trace->count;

	add_segment(trace, start, 0, 0, 1)->flags |= RESEQ_SYN;
	for (u32 i = 0; i < 100; i++)
		if (i != lost)
			add_segment(trace, start + (5 + i) * MS, i % 2 * skew, 1 + 100 * i, 100)
				->serial = 1 + i;
	for (size_t i = first; i < trace->count; i++) {
		trace->packets[i].peer = peer;
		trace->packets[i].flow = flow;
	}
}

/* The longest wait in @flow, or U64_MAX if it leaves out of order. *@syn gets the SYN's. */
static u64 longest_wait(const struct trace *trace, char flow, u64 *syn)
{
	u64 longest = 0;
	u32 highest = 0;

	*syn = U64_MAX;
	for (size_t i = 0; i < trace->departed; i++) {
		const struct trace_packet *segment = trace->departures[i];

		if (segment->flow != flow)
			continue;
		if (segment->serial < highest)
			return U64_MAX;
		highest = segment->serial;
		longest = max(longest, segment->departure - segment->arrival);
		if (!segment->serial)
			*syn = segment->departure - segment->arrival;
	}
	return longest;
}

static void test_peers(void)
{
	struct trace trace = {};
	u64 syn;

	tick = MS;
	add_connection(&trace, 1, 'A', 0, 150 * MS, 100);
	add_connection(&trace, 2, 'B', 1000 * MS, 0, 100);
	add_connection(&trace, 2, 'C', 2000 * MS, 0, 3);
	add_connection(&trace, 3, 'D', 3000 * MS, 0, 3);
	add_connection(&trace, 1, 'E', 4000 * MS, 150 * MS, 100);
	trace_sort(&trace);
	rig_run(&trace, RULE "timeout 200ms adapt 1ms");
	tap_equal(longest_wait(&trace, 'C', &syn), MS,
		  "a loss waits for the least T, though another peer reorders by 150 ms");
	tap_equal(syn, 0, "and a peer that keeps order has no least hold");
	tap_equal(longest_wait(&trace, 'D', &syn), MS, "a new peer is taken to be like the best");
	tap_ok(longest_wait(&trace, 'E', &syn) < 200 * MS,
	       "the other peer's next connection is in order from its start");
	/* Each late segment is overtaken by 149 ms. */
	tap_equal(syn, 149 * MS / 2, "and its SYN is held for half of that skew");
	trace_free(&trace);
}

/* A new rule knows no peer. The SYN and nine segments come in order, and the tenth is lost. */
static void test_first_loss(void)
{
	struct trace trace = {};

	add_segment(&trace, 0, 0, 0, 1)->flags |= RESEQ_SYN;
	for (u32 i = 0; i < 15; i++)
		if (i != 9)
			add_segment(&trace, 10 * MS + i * PERIOD, 0, 1 + 100 * i, 100)->serial =
				i + 1;
	rig_run(&trace, RULE "timeout 200ms adapt 1ms");
	tap_equal(harm_done(&trace).longest_wait, 200 * MS / 4,
		  "ten segments in order halve a new rule's T twice");
	trace_free(&trace);
}

/* After its first 20 segments a transfer has filled the slow path's queue, which adds 100 ms. */
static void test_queue_is_no_skew(void)
{
	struct trace trace = {};
	u64 syn;

	add_segment(&trace, 0, 0, 0, 1)->flags |= RESEQ_SYN;
	for (u32 i = 0; i < 100; i++)
		add_segment(&trace, 5 * MS + (i / 10) * 30 * MS + i,
			    i % 2 * (i < 20 ? 20 : 120) * MS, 1 + 100 * i, 100);
	add_connection(&trace, 0, 'B', 1000 * MS, 0, 100);
	trace_sort(&trace);
	rig_run(&trace, RULE "timeout 200ms adapt 1ms");
	longest_wait(&trace, 'B', &syn);
	tap_equal((syn + MS / 2) / MS, 10, "the least hold is half of the skew without the queue");
	trace_free(&trace);
}

/* Four connections overlap, and the table has two slots. */
static void test_full_table(void)
{
	struct trace trace = {};
	u64 syn;

	for (u32 i = 0; i < 4; i++)
		add_connection(&trace, 1, (char)('A' + i), i * 10 * MS, 10 * MS, 100);
	trace_sort(&trace);
	rig_run(&trace, RULE "timeout 50ms flows 2");
	tap_ok(longest_wait(&trace, 'A', &syn) <= 10 * MS &&
		       longest_wait(&trace, 'B', &syn) <= 10 * MS,
	       "connections that are active keep their slots");
	for (size_t i = 0; i < trace.count; i++)
		if (trace.packets[i].flow == 'A' && trace.packets[i].serial > 50)
			trace.packets[i].flags = RESEQ_RST;
	rig_run(&trace, RULE "timeout 50ms flows 2");
	tap_ok(harm_done(&trace).longest_wait <= 10 * MS,
	       "one that gets a slot later does not wait for what has passed");
	trace_free(&trace);
}

int main(int argc, char **argv)
{
	u64 seeds = argc > 1 ? strtoull(argv[1], NULL, 10) : 200;

	tap_property(comes_in_order, 0, seeds, "segments leave in order");
	tap_property(comes_in_order, 3, seeds, "also with loss, and PAWS discards none");
	tap_property(nothing_is_dropped, 0, seeds, "none is discarded, whatever it says");
	tap_property(loss_does_not_teach, 0, seeds, "loss on a path that keeps order leaves T low");
	test_peers();
	test_first_loss();
	test_queue_is_no_skew();
	test_full_table();
	return tap_done();
}
