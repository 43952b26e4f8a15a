// SPDX-License-Identifier: GPL-2.0
/* Any trace: by Theorem 1 under the paper's rules, and within the invariants under any others. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "judges/theorem1.h"
#include "rigs/engine_rig.h"

#define MAX_PACKETS 300
#define FLOWS	    4
#define FIRST	    65500

struct choices {
	u8 timeout, buffer, packets, memory, limit, flows, window, idle, modulus, flags;
};

struct arrival {
	u8 wait, flow, number, len;
};

static void check_theorem1(const struct choices *choices, const struct arrival *arrivals,
			   size_t count)
{
	bool seen[FLOWS][256] = {};
	struct trace trace = {};
	struct engine_rig rig;
	u64 now = 0, *expected;
	char words[100];

	for (const struct arrival *next = arrivals; next < arrivals + count; next++) {
		now += 1 + next->wait;
		if (!seen[next->flow % FLOWS][next->number])
			trace_add(&trace, now, 'A' + next->flow % FLOWS, FIRST + next->number);
		seen[next->flow % FLOWS][next->number] = true;
	}
	snprintf(words, sizeof(words), "seq rtp timeout %uns buffer 1GB start %u strays follow",
		 choices->timeout * 8, FIRST);
	rig_init(&rig, words);
	rig_play(&rig, &trace);
	expected = theorem1_departures(&trace, FIRST, choices->timeout * 8);
	for (size_t i = 0; i < trace.count; i++)
		assert(trace.packets[i].departure == expected[i]);
	assert(theorem1_order_holds(&trace, expected, FIRST));
	free(expected);
	trace_free(&trace);
	rig_free(&rig);
}

static void check_invariants(const struct choices *choices, const struct arrival *arrivals,
			     size_t count)
{
	static const char *const starts[] = { "wait", "first", "0", "3" };
	u32 modulus = 4 + choices->modulus;
	const struct reseq_totals *totals;
	struct trace trace = {};
	struct engine_rig rig;
	char words[300];
	u64 now = 0;

	for (const struct arrival *next = arrivals; next < arrivals + count; next++) {
		char flow = next->flow % 8 ? 'A' + next->flow % 8 : TRACE_OTHER;

		now += next->wait;
		trace_add(&trace, now, flow, next->number)->len = 1 + next->len;
	}
	snprintf(words, sizeof(words),
		 "seq rtp timeout %uns buffer %uB packets %u memory_limit %uB limit %u flows %u "
		 "window %u idle %uns modulus %u start %s late %s overflow %s",
		 choices->timeout * 8, choices->buffer * 16, choices->packets, choices->memory * 32,
		 1 + choices->limit, 1 + choices->flows % 8, choices->window % (modulus / 2),
		 choices->idle * 16, modulus, starts[choices->flags % 4],
		 choices->flags & 4 ? "pass" : "drop", choices->flags & 8 ? "flush" : "drop");
	rig_init(&rig, words);
	rig.stalled = choices->flags & 16;
	rig_play(&rig, &trace);

	totals = &rig.engine.totals;
	assert(trace.departed == totals->counters.delivered + totals->passed + totals->late_passed);
	assert(totals->counters.max_hold <= rig.rule.timeout);
	assert(!rig.rule.overflow_flush || !totals->counters.overflows);
	for (u32 slot = 1; slot <= rig.engine.table.touched; slot++)
		assert(rig.engine.table.flows[slot].peak_bytes <= rig.rule.buffer);
	for (size_t i = 0; i < trace.departed && !(choices->flags & 16); i++)
		assert(trace.departures[i]->departure - trace.departures[i]->arrival <=
		       rig.rule.timeout);
	trace_free(&trace);
	rig_free(&rig);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	const struct choices *choices = (const struct choices *)data;
	size_t count;

	if (size < sizeof(*choices) + sizeof(struct arrival))
		return 0;
	count = min((size - sizeof(*choices)) / sizeof(struct arrival), MAX_PACKETS);
	check_theorem1(choices, (const struct arrival *)(choices + 1), count);
	check_invariants(choices, (const struct arrival *)(choices + 1), count);
	return 0;
}
