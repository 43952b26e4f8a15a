/* SPDX-License-Identifier: GPL-2.0 */
/* A hash table of whatever begins with a flow's name. It owns none of it. */
#ifndef RESEQ_ANALYSIS_FLOW_INDEX_H
#define RESEQ_ANALYSIS_FLOW_INDEX_H

#include "core/key.h"

struct flow_index_entry {
	const struct probe *probe;
	struct reseq_key key;
	struct flow_index_entry *next;
};

/* Starts as zeros. */
struct flow_index {
	struct flow_index_entry **buckets;
	u32 bits;
	size_t count;
};

void *flow_index_find(struct flow_index *index, const struct flow_index_entry *entry);
void flow_index_add(struct flow_index *index, struct flow_index_entry *entry);
void flow_index_remove(struct flow_index *index, struct flow_index_entry *entry);
void flow_index_free(struct flow_index *index);

#endif
