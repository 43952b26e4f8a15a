// SPDX-License-Identifier: GPL-2.0
#include "measure/simulated_buffer.h"

#include <stdlib.h>

#include "common/memory.h"
#include "core/engine.h"

/* Past this a packet overflows, and shows as discarded. */
#define MAX_HELD (2 << 20)

struct trial_packet {
	struct reseq_host_packet host;
	union {
		u64 arrived;
		struct trial_packet *next_spare;
	};
};

struct trial {
	struct reseq_engine engine;
	struct reseq_rule rule;
	struct trial_pool *pool;
	struct trial_result result;
	u64 memory[];
};

struct trial *trial_new(struct trial_pool *pool, const struct reseq_rule *rule, u64 timeout)
{
	struct trial *trial = xcalloc(1, sizeof(*trial) + reseq_engine_size(1));

	reseq_engine_init(&trial->engine, trial->memory, 1);
	trial->pool = pool;
	trial->rule = *rule;
	trial->rule.timeout = timeout;
	trial->rule.buffer = RESEQ_MAX_BYTES;
	return trial;
}

static struct trial_packet *take_packet(struct trial_pool *pool)
{
	struct trial_packet *packet = pool->spare ?: xcalloc(1, sizeof(*packet));

	pool->spare = packet->next_spare;
	pool->held++;
	return packet;
}

static void return_packet(struct trial_pool *pool, struct trial_packet *packet)
{
	packet->next_spare = pool->spare;
	pool->spare = packet;
	pool->held--;
}

static void drain(struct trial *trial, u64 now)
{
	struct trial_result *result = &trial->result;
	struct trial_packet *packet;

	while ((packet = (struct trial_packet *)reseq_dequeue(&trial->engine))) {
		result->delivered++;
		result->total_delay += now - packet->arrived;
		return_packet(trial->pool, packet);
	}
}

static void expire(struct trial *trial, u64 now)
{
	u64 deadline;

	while ((deadline = reseq_deadline(&trial->engine)) < now) {
		reseq_timeout(&trial->engine);
		drain(trial, deadline);
	}
}

void trial_add(struct trial *trial, const struct arrival *arrival)
{
	struct reseq_reading reading = { .number = arrival->number };
	struct trial_packet *packet;

	expire(trial, arrival->time);
	packet = take_packet(trial->pool);
	packet->host.len = arrival->size;
	packet->arrived = arrival->time;
	trial->engine.memory_limit = trial->pool->held < MAX_HELD ? U32_MAX : 0;
	if (reseq_arrive(&trial->engine, &trial->rule, &reading, &packet->host.packet, 1,
			 arrival->time) > RESEQ_HELD) {
		trial->result.discarded += !arrival->duplicate;
		return_packet(trial->pool, packet);
	}
	drain(trial, arrival->time);
}

struct trial_result trial_finish(struct trial *trial)
{
	struct trial_result result;

	expire(trial, RESEQ_NEVER);
	result = trial->result;
	result.peak_bytes = trial->engine.totals.peak_bytes;
	result.restarts = trial->engine.totals.counters.restarts;
	free(trial);
	return result;
}

void trial_pool_free(struct trial_pool *pool)
{
	while (pool->spare)
		free(take_packet(pool));
}
