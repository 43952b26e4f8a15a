// SPDX-License-Identifier: GPL-2.0
#include "analysis/flow_index.h"

#include <stdint.h>
#include <stdlib.h>

#include "capture/digest.h"
#include "common/memory.h"

#define FIRST_BITS 6

/* The link that points to the name, or the null one where it would go. */
static struct flow_index_entry **link_to(struct flow_index *index,
					 const struct flow_index_entry *entry)
{
	const struct reseq_key *key = &entry->key;
	u64 hash = digest_add(digest_add((uintptr_t)entry->probe, key->id), key->ports);
	struct flow_index_entry **link;

	for (size_t i = 0; i < ARRAY_SIZE(key->addresses); i++)
		hash = digest_add(hash, key->addresses[i]);
	link = &index->buckets[hash >> (64 - index->bits)];
	while (*link && ((*link)->probe != entry->probe || !reseq_key_equal(&(*link)->key, key)))
		link = &(*link)->next;
	return link;
}

void *flow_index_find(struct flow_index *index, const struct flow_index_entry *entry)
{
	return index->count ? *link_to(index, entry) : NULL;
}

static void insert(struct flow_index *index, struct flow_index_entry *entry)
{
	entry->next = NULL;
	*link_to(index, entry) = entry;
}

static void grow(struct flow_index *index)
{
	struct flow_index old = *index;

	index->bits = old.buckets ? old.bits + 1 : FIRST_BITS;
	index->buckets = xcalloc(BIT(index->bits), sizeof(*index->buckets));
	for (size_t i = 0; old.buckets && i < BIT(old.bits); i++) {
		for (struct flow_index_entry *entry = old.buckets[i], *next; entry; entry = next) {
			next = entry->next;
			insert(index, entry);
		}
	}
	free(old.buckets);
}

void flow_index_add(struct flow_index *index, struct flow_index_entry *entry)
{
	if (2 * ++index->count > BIT(index->bits))
		grow(index);
	insert(index, entry);
}

void flow_index_remove(struct flow_index *index, struct flow_index_entry *entry)
{
	*link_to(index, entry) = entry->next;
	index->count--;
}

void flow_index_free(struct flow_index *index)
{
	free(index->buckets);
}
