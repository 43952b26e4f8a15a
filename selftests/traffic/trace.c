// SPDX-License-Identifier: GPL-2.0
#include "traffic/trace.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"

struct trace_packet *trace_add(struct trace *trace, u64 arrival, char flow, u64 number)
{
	trace->packets =
		array_grow(trace->packets, trace->count, &trace->capacity, sizeof(*trace->packets));
	trace->packets[trace->count] = (struct trace_packet){
		.arrival = arrival, .departure = TRACE_NEVER, .number = number, .flow = flow
	};
	return &trace->packets[trace->count++];
}

bool trace_parse(struct trace *trace, const char *text)
{
	char *rest = (char *)text;

	while (*rest) {
		u64 arrival = (u64)(strtod(rest, &rest) * NSEC_PER_MSEC + 0.25);
		u64 first, last, len = 0;
		char flow = 0;

		if (*rest++ != ':')
			return false;
		if (isupper(*rest) || *rest == TRACE_OTHER)
			flow = *rest++;
		first = strtoull(rest, &rest, 10);
		last = *rest == '.' ? strtoull(rest + 2, &rest, 10) : first;
		if (*rest == '/')
			len = strtoul(rest + 1, &rest, 10);
		for (u64 i = 0; i <= last - first; i++)
			trace_add(trace, arrival + i * NSEC_PER_USEC, flow, first + i)->len = len;
		while (isspace(*rest))
			rest++;
	}
	return trace->count;
}

static int by_arrival(const void *a, const void *b)
{
	const struct trace_packet *one = a, *other = b;

	if (one->arrival != other->arrival)
		return one->arrival > other->arrival ? 1 : -1;
	if (one->serial != other->serial)
		return one->serial > other->serial ? 1 : -1;
	return one->path - other->path;
}

void trace_sort(struct trace *trace)
{
	struct trace_packet *packets = trace->packets;

	qsort(packets, trace->count, sizeof(*packets), by_arrival);
	for (size_t i = 1; i < trace->count; i++)
		packets[i].arrival = max(packets[i].arrival, packets[i - 1].arrival + 1);
}

void trace_rewind(struct trace *trace)
{
	trace->departed = 0;
	for (size_t i = 0; i < trace->count; i++)
		trace->packets[i].departure = TRACE_NEVER;
}

void trace_depart(struct trace *trace, struct trace_packet *packet, u64 time)
{
	if (!trace->departures)
		trace->departures = xcalloc(trace->count, sizeof(*trace->departures));
	trace->departures[trace->departed++] = packet;
	packet->departure = time;
}

char *trace_departures(const struct trace *trace, u64 grain)
{
	size_t size;
	char *text;
	FILE *out = must_have(open_memstream(&text, &size));

	for (size_t i = 0; i < trace->departed; i++) {
		const struct trace_packet *packet = trace->departures[i];
		u64 time = packet->departure - packet->departure % grain;

		fprintf(out, "%s%.1s%llu@%.12g", i ? " " : "", &packet->flow, packet->number,
			(double)time / NSEC_PER_MSEC);
	}
	fclose(out);
	return text;
}

void trace_free(struct trace *trace)
{
	free(trace->packets);
	free(trace->departures);
	*trace = (struct trace){};
}
