// SPDX-License-Identifier: GPL-2.0
#include "judges/theorem1.h"

#include <stdlib.h>

#include "common/memory.h"
#include "traffic/random.h"

static int by_arrival(const void *a, const void *b)
{
	const struct trace_packet *x = a, *y = b;

	return (x->arrival > y->arrival) - (x->arrival < y->arrival);
}

void random_trace(struct trace *trace, const struct random_traffic *traffic)
{
	u32 total = traffic->flows * traffic->packets;
	u64 seed = traffic->seed, tick = 0;

	/* The low half keeps the keys apart, so that any qsort() gives the same trace. */
	for (u32 i = 0; i < total; i++) {
		u64 due = i + random_below(&seed, traffic->jitter + 1);

		if (random_below(&seed, 100) >= traffic->loss_percent)
			trace_add(trace, due << 32 | i, 'A' + i % traffic->flows,
				  traffic->first_number + i / traffic->flows);
	}
	if (trace->count)
		qsort(trace->packets, trace->count, sizeof(*trace->packets), by_arrival);
	for (size_t i = 0; i < trace->count; i++) {
		tick = max(tick + 1, trace->packets[i].arrival >> 32);
		trace->packets[i].arrival = tick * traffic->grid;
	}
}

/* Turns E_n into D_n in place; here n counts from 0. */
static void solve(u64 *times, size_t count, u64 timeout)
{
	u64 *expiry = xcalloc(count, sizeof(*expiry)); /* T + min of E_j for j >= n */

	for (size_t n = count; n--;) {
		expiry[n] = times[n] == TRACE_NEVER ? TRACE_NEVER : times[n] + timeout;
		if (n + 1 < count)
			expiry[n] = min(expiry[n], expiry[n + 1]);
	}
	for (size_t n = 0; n < count; n++) {
		u64 i_n = times[n] > expiry[n] ? TRACE_NEVER : times[n];
		u64 g_n = n ? min(times[n - 1], expiry[n]) : 0;

		times[n] = max(g_n, i_n);
	}
	free(expiry);
}

u64 *theorem1_departures(const struct trace *trace, u64 first_number, u64 timeout)
{
	u64 *departures = xcalloc(trace->count, sizeof(*departures));
	const struct trace_packet *packets = trace->packets;
	size_t numbers = 0;
	u64 *times;

	for (size_t i = 0; i < trace->count; i++)
		numbers = max(numbers, packets[i].number - first_number + 1);
	times = xcalloc(numbers, sizeof(*times));
	for (int flow = 'A'; flow <= 'Z'; flow++) {
		for (size_t n = 0; n < numbers; n++)
			times[n] = TRACE_NEVER;
		for (size_t i = 0; i < trace->count; i++)
			if (packets[i].flow == flow)
				times[packets[i].number - first_number] = packets[i].arrival;
		solve(times, numbers, timeout);
		for (size_t i = 0; i < trace->count; i++)
			if (packets[i].flow == flow)
				departures[i] = times[packets[i].number - first_number];
	}
	free(times);
	return departures;
}

bool theorem1_order_holds(const struct trace *trace, const u64 *expected, u64 first_number)
{
	u64 next_of_flow[26] = {}, previous = 0;

	for (size_t i = 0; i < trace->count; i++)
		if ((expected[i] == TRACE_NEVER) != (trace->packets[i].departure == TRACE_NEVER))
			return false;
	for (size_t i = 0; i < trace->departed; i++) {
		const struct trace_packet *packet = trace->departures[i];
		u64 *next = &next_of_flow[packet->flow - 'A'];

		if (expected[packet - trace->packets] < previous ||
		    packet->number - first_number < *next)
			return false;
		previous = expected[packet - trace->packets];
		*next = packet->number - first_number + 1;
	}
	return true;
}
