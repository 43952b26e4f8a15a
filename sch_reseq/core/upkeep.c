// SPDX-License-Identifier: GPL-2.0
/* Setting an engine up, and what becomes of its flows when their rules change or go. */
#include "paths.h"

/* A flow, its place in the heap and two hash buckets, for each slot. */
size_t reseq_engine_size(u32 flows)
{
	return (flows + 1) * (sizeof(struct reseq_flow) + 3 * sizeof(u16));
}

void reseq_engine_init(struct reseq_engine *engine, void *memory, u32 flows)
{
	struct reseq_flow *slots = memory;
	u16 *heap = (u16 *)(slots + flows + 1);

	*engine = (struct reseq_engine){
		.ready = { .tail = &engine->ready.head, .limit = RESEQ_DEFAULT_LIMIT },
		.timers = { .earliest = RESEQ_NEVER, .flows = slots, .heap = heap },
		.table = { .flows = slots,
			   .newest = slots,
			   .buckets = heap + flows + 1,
			   .bucket_count = 2 * flows,
			   .size = flows },
		.memory_limit = RESEQ_DEFAULT_MEMORY_LIMIT,
	};
	reseq_secret_init(&engine->table.secret);
}

size_t reseq_paths_size(u32 flows)
{
	return sizeof(struct reseq_path_table) + (flows + 1) * sizeof(struct reseq_paths);
}

void reseq_engine_add_paths(struct reseq_engine *engine, void *memory)
{
	engine->paths = memory;
}

void reseq_retime_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	reseq_adapt_retune(engine, rule);
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];

		if (flow->rule == rule) {
			reseq_paths_attach(engine, flow, now);
			reseq_update_timer(engine, flow, 0);
		}
	}
	reseq_expire(engine, now);
}

/* The flows of @rule, or of all rules. */
static void forget_flows(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];

		if (flow->rule && (!rule || flow->rule == rule)) {
			reseq_release_all(engine, flow, now);
			reseq_update_timer(engine, flow, now);
			reseq_table_remove(&engine->table, flow);
		}
	}
	reseq_adapt_forget(engine, rule);
}

void reseq_forget_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	forget_flows(engine, rule, now);
}

void reseq_flush(struct reseq_engine *engine, u64 now)
{
	forget_flows(engine, NULL, now);
}

void reseq_purge(struct reseq_engine *engine)
{
	struct reseq_counters counters = engine->totals.counters;
	struct reseq_packet *packet;

	/* The packets are dropped, and count as nothing else. */
	engine->totals.other_drops += engine->totals.held_packets;
	forget_flows(engine, NULL, 0);
	engine->totals.counters = counters;
	while ((packet = reseq_take_discarded(engine))) {
		reseq_note(packet)->cost = 0;
		ready_append(&engine->ready, packet);
	}
}
