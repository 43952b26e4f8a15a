/* SPDX-License-Identifier: GPL-2.0 */
/* The flow table: a fixed array, hashed by key and listed by last use. */
#ifndef RESEQ_TABLE_H
#define RESEQ_TABLE_H

#include "flow.h"

struct reseq_table {
	struct reseq_flow *flows; /* slot 0 is no flow: it heads the ring by last use */
	struct reseq_flow *newest;
	u16 *buckets;
	u32 bucket_count;
	u32 size;
	u32 touched; /* slots above this one have never been used */
	u32 count;
	u16 free;
	struct reseq_secret secret; /* the host sets it */
};

struct reseq_flow *reseq_table_search(struct reseq_table *table, const struct reseq_rule *rule,
				      const struct reseq_key *key, u32 *bucket);

/* Returns the flow, or NULL and the bucket for reseq_table_add(). */
static inline struct reseq_flow *reseq_table_find(struct reseq_table *table,
						  const struct reseq_rule *rule,
						  const struct reseq_key *key, u32 *bucket)
{
	struct reseq_flow *newest = table->newest;

	/* Packets come in trains, and this spares them the hash. */
	if (reseq_key_equal(&newest->key, key) && newest->rule == rule)
		return newest;
	return reseq_table_search(table, rule, key, bucket);
}

/* Returns a zeroed flow, in the slot of an idle one if need be, or NULL. */
struct reseq_flow *reseq_table_add(struct reseq_table *table, const struct reseq_rule *rule,
				   const struct reseq_key *key, u32 bucket, u64 now);

/* The flow must hold nothing. */
void reseq_table_remove(struct reseq_table *table, struct reseq_flow *flow);

#endif
