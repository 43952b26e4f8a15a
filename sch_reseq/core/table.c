// SPDX-License-Identifier: GPL-2.0
#include "table.h"

/* How many flows a new one may examine for an idle one. */
#define REUSE_TRIES 4
/* 2^32 over the golden ratio: spreads the rules that share a key. */
#define RULE_SPREAD 0x9e3779b9

static __always_inline u32 bucket_of(const struct reseq_table *table, const struct reseq_rule *rule,
				     const struct reseq_key *key)
{
	u32 hash;

	if (reseq_address_is_ipv4(&key->src) && reseq_address_is_ipv4(&key->dst) &&
	    key->id <= U32_MAX)
		hash = reseq_hash_words(key->src.words[3], key->dst.words[3], key->ports, key->id,
					&table->secret);
	else
		hash = reseq_hash(key, sizeof(*key), &table->secret);
	hash += (u32)rule->id * RULE_SPREAD;
	return (u64)hash * table->bucket_count >> 32;
}

static __always_inline void leave_ring(struct reseq_flow *flows, const struct reseq_flow *flow)
{
	flows[flow->older].newer = flow->newer;
	flows[flow->newer].older = flow->older;
}

static __always_inline void join_ring(struct reseq_table *table, u16 slot)
{
	struct reseq_flow *head = table->flows, *flow = &head[slot];

	flow->older = head->older;
	flow->newer = 0;
	head[flow->older].newer = slot;
	head->older = slot;
	table->newest = flow;
}

struct reseq_flow *reseq_table_search(struct reseq_table *table, const struct reseq_rule *rule,
				      const struct reseq_key *key, u32 *bucket)
{
	struct reseq_flow *flow;

	*bucket = bucket_of(table, rule, key);
	for (u16 slot = table->buckets[*bucket]; slot; slot = flow->chain) {
		flow = &table->flows[slot];
		if (reseq_key_equal(&flow->key, key) && flow->rule == rule) {
			leave_ring(table->flows, flow);
			join_ring(table, slot);
			return flow;
		}
	}
	return NULL;
}

void reseq_table_remove(struct reseq_table *table, struct reseq_flow *flow)
{
	u16 *link = &table->buckets[bucket_of(table, flow->rule, &flow->key)];
	u16 slot = flow - table->flows;

	while (*link != slot)
		link = &table->flows[*link].chain;
	*link = flow->chain;
	leave_ring(table->flows, flow);
	flow->rule = NULL;
	flow->chain = table->free;
	table->free = slot;
	table->count--;
}

/*
 * Rules differ in "idle", so the oldest flow need not be the first to become idle.
 * One that is not goes to the back, lest it hide the others.
 */
static bool remove_an_idle_flow(struct reseq_table *table, u64 now)
{
	for (int tries = 0; tries < REUSE_TRIES; tries++) {
		u16 slot = table->flows->newer;
		struct reseq_flow *oldest = &table->flows[slot];

		if (!oldest->held && now - oldest->accepted_at >= oldest->rule->idle) {
			reseq_table_remove(table, oldest);
			return true;
		}
		leave_ring(table->flows, oldest);
		join_ring(table, slot);
	}
	return false;
}

struct reseq_flow *reseq_table_add(struct reseq_table *table, const struct reseq_rule *rule,
				   const struct reseq_key *key, u32 bucket, u64 now)
{
	struct reseq_flow *flow;
	u16 slot;

	if (table->count == table->size && !remove_an_idle_flow(table, now))
		return NULL;
	slot = table->free ?: ++table->touched;
	flow = &table->flows[slot];
	table->free = flow->chain;
	table->count++;

	memset(flow, 0, sizeof(*flow));
	flow->key = *key;
	flow->rule = rule;
	flow->chain = table->buckets[bucket];
	table->buckets[bucket] = slot;
	join_ring(table, slot);
	return flow;
}
