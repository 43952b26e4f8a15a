// SPDX-License-Identifier: GPL-2.0
/* Adding flows to the table and removing them. */
#include "table.h"

#include "carrier.h"

/* How many flows a new one may examine for an idle one. */
#define REUSE_TRIES 4

void reseq_table_remove(struct reseq_table *table, struct reseq_flow *flow)
{
	u16 *link = table_bucket(table, flow->rule, &flow->key);
	u16 slot = flow - table->flows;

	while (*link != slot)
		link = &table->flows[*link].chain;
	*link = flow->chain;
	table_leave_ring(table->flows, flow);
	flow->rule = NULL;
	flow->chain = table->free;
	table->free = slot;
	table->count--;
}

/* A TCP connection that has lost a segment keeps its flow after its FIN, but may give it up. */
static bool is_closed(const struct reseq_flow *flow)
{
	return flow->rule->carrier->counts_bytes && flow->tcp.has_fin;
}

/*
 * Rules differ in "idle", so the oldest flow need not be the first to become idle. If it is not
 * idle, it moves to the back, so that the next search sees other flows.
 */
static bool remove_an_idle_flow(struct reseq_table *table, u64 now)
{
	for (int tries = 0; tries < REUSE_TRIES; tries++) {
		u16 slot = table->flows->newer;
		struct reseq_flow *oldest = &table->flows[slot];

		if (!oldest->held_packets &&
		    (reseq_flow_is_idle(oldest, now) || is_closed(oldest))) {
			reseq_table_remove(table, oldest);
			return true;
		}
		table_leave_ring(table->flows, oldest);
		table_join_ring(table, slot);
	}
	return false;
}

static bool is_full_chain(const struct reseq_table *table, u16 slot)
{
	for (int length = 0; length < RESEQ_MAX_CHAIN; length++) {
		if (!slot)
			return false;
		slot = table->flows[slot].chain;
	}
	return true;
}

struct reseq_flow *reseq_table_add(struct reseq_table *table, const struct reseq_rule *rule,
				   const struct reseq_key *key, u64 now)
{
	u16 slot, *bucket = table_bucket(table, rule, key);
	struct reseq_flow *flow;

	if (is_full_chain(table, *bucket) ||
	    (table->count == table->size && !remove_an_idle_flow(table, now))) {
		table->refused_at = now;
		return NULL;
	}
	slot = table->free ?: ++table->touched;
	flow = &table->flows[slot];
	table->free = flow->chain;
	table->count++;

	memset(flow, 0, sizeof(*flow));
	flow->key = *key;
	flow->rule = rule;
	flow->chain = *bucket;
	*bucket = slot;
	table_join_ring(table, slot);
	return flow;
}
