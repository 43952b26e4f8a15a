/* SPDX-License-Identifier: GPL-2.0 */
/* Theorem 1's closed form, which shares no code with the engine, and traces to try it on. */
#ifndef SELFTESTS_THEOREM1_H
#define SELFTESTS_THEOREM1_H

#include "traffic/trace.h"

struct random_traffic {
	u64 seed;
	u64 first_number; /* of each flow; they go on without wrapping */
	u32 flows;	  /* up to 26 */
	u32 packets;	  /* of each flow */
	u32 jitter;	  /* in packets of all flows together */
	u32 loss_percent;
	u64 grid; /* ns; arrivals fall on different multiples of it */
};

void random_trace(struct trace *trace, const struct random_traffic *traffic);

/*
 * D_n for each packet of @trace, by arrival, or TRACE_NEVER. No number comes twice, and
 * all flows count from @first_number. The caller frees it.
 */
u64 *theorem1_departures(const struct trace *trace, u64 first_number, u64 timeout);

/* Whether the packets left by rising D_n, then number, and those with no D_n did not. */
bool theorem1_order_holds(const struct trace *trace, const u64 *expected, u64 first_number);

#endif
