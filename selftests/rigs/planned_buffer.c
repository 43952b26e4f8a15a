// SPDX-License-Identifier: GPL-2.0
#include "rigs/planned_buffer.h"

#include <assert.h>
#include <stdlib.h>

#include "common/memory.h"

struct planned_buffer *planned_buffer_new(u64 timeout, u64 bytes)
{
	struct planned_buffer *buffer = xcalloc(1, sizeof(*buffer));
	struct reseq_options options = {};
	const char *complaint;

	reseq_option_set(&options, TCA_RESEQ_CARRIER, reseq_carrier_find("iperf3"));
	reseq_option_set(&options, TCA_RESEQ_TIMEOUT, timeout);
	reseq_option_set(&options, TCA_RESEQ_BUFFER, bytes);
	reseq_option_set(&options, TCA_RESEQ_START, TC_RESEQ_START_NUMBER);
	reseq_option_set(&options, TCA_RESEQ_START_NUMBER, 1);
	complaint = reseq_rule_init(&buffer->rule, &options);
	assert(!complaint);
	buffer->memory = xcalloc(1, reseq_engine_size(1));
	reseq_engine_init(&buffer->engine, buffer->memory, 1);
	return buffer;
}

void planned_buffer_free(struct planned_buffer *buffer)
{
	if (buffer)
		free(buffer->memory);
	free(buffer);
}

bool planned_buffer_put(struct planned_buffer *buffer, struct reseq_host_packet *packet, u64 number,
			u64 now)
{
	struct reseq_reading reading = { .number = number };

	return reseq_arrive(&buffer->engine, &buffer->rule, &reading, &packet->packet, 1, now) <=
	       RESEQ_HELD;
}

struct reseq_host_packet *planned_buffer_take(struct planned_buffer *buffer)
{
	return (struct reseq_host_packet *)reseq_dequeue(&buffer->engine);
}
