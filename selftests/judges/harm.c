// SPDX-License-Identifier: GPL-2.0
#include "judges/harm.h"

#include <stdlib.h>

#include "common/memory.h"
#include "core/carrier.h"

static u32 last_serial(const struct trace *trace)
{
	u32 last = 0;

	for (size_t i = 0; i < trace->count; i++)
		last = max(last, trace->packets[i].serial);
	return last;
}

/* By serial, or TRACE_NEVER. */
static u64 *first_arrivals(const struct trace *trace)
{
	u32 last = last_serial(trace);
	u64 *first = xcalloc(last + 1, sizeof(*first));

	for (u32 serial = 0; serial <= last; serial++)
		first[serial] = TRACE_NEVER;
	for (size_t i = trace->count; i--;)
		first[trace->packets[i].serial] = trace->packets[i].arrival;
	return first;
}

/* Patience sorting: @ends[i] is the least that a rising run of i + 1 can end in. */
static bool extends_longest_run(u32 *ends, u32 *length, u32 serial)
{
	u32 i = *length;

	while (i && ends[i - 1] > serial)
		i--;
	ends[i] = serial;
	if (i < *length)
		return false;
	++*length;
	return true;
}

struct harm harm_done(const struct trace *trace)
{
	u32 *ends = xcalloc(trace->count + 1, sizeof(*ends)), length = 0;
	bool *left = xcalloc(last_serial(trace) + 1, sizeof(*left));
	u64 *first = first_arrivals(trace);
	struct harm harm = {};

	for (size_t i = 0; i < trace->departed; i++) {
		const struct trace_packet *packet = trace->departures[i];
		u64 wait = packet->departure - packet->arrival;

		harm.longest_wait = max(harm.longest_wait, wait);
		harm.mean_wait += wait;
		/* The copy of a fragment must pass as it would without reseq. */
		if (!packet->serial ||
		    (packet->flags & RESEQ_FRAGMENT && packet->arrival != first[packet->serial]))
			continue;
		if (left[packet->serial])
			harm.twice++;
		else
			harm.misplaced += !extends_longest_run(ends, &length, packet->serial);
		left[packet->serial] = true;
	}
	harm.mean_wait /= trace->departed ?: 1;
	for (size_t i = 0; i < trace->count; i++) {
		u32 serial = trace->packets[i].serial;

		harm.missing += serial && !left[serial];
		left[serial] = true;
	}
	free(ends);
	free(left);
	free(first);
	return harm;
}

u64 true_rto(const struct trace *trace)
{
	u64 *first = first_arrivals(trace), earliest_above = U64_MAX, rto = 0;

	for (u32 serial = last_serial(trace); serial; serial--) {
		if (first[serial] == TRACE_NEVER)
			continue;
		earliest_above = min(earliest_above, first[serial]);
		rto = max(rto, first[serial] - earliest_above);
	}
	free(first);
	return rto;
}
