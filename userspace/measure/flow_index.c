// SPDX-License-Identifier: GPL-2.0
#include "measure/flow_index.h"

#include <stdint.h>
#include <stdlib.h>

#include "capture/digest.h"
#include "common/memory.h"

#define FIRST_BITS 6

/* The link that points to the name, or the null one where it would go. */
static struct flow_name **link_to(struct names *names, const struct flow_name *name)
{
	const struct reseq_key *key = &name->key;
	u64 hash = digest_add(digest_add((uintptr_t)name->probe, key->id), key->ports);
	struct flow_name **link;

	for (size_t i = 0; i < ARRAY_SIZE(key->addresses); i++)
		hash = digest_add(hash, key->addresses[i]);
	link = &names->buckets[hash >> (64 - names->bits)];
	while (*link && ((*link)->probe != name->probe || !reseq_key_equal(&(*link)->key, key)))
		link = &(*link)->next;
	return link;
}

void *names_find(struct names *names, const struct flow_name *name)
{
	return names->count ? *link_to(names, name) : NULL;
}

static void insert(struct names *names, struct flow_name *name)
{
	name->next = NULL;
	*link_to(names, name) = name;
}

static void grow(struct names *names)
{
	struct names old = *names;

	names->bits = old.buckets ? old.bits + 1 : FIRST_BITS;
	names->buckets = xcalloc(BIT(names->bits), sizeof(*names->buckets));
	for (size_t i = 0; old.buckets && i < BIT(old.bits); i++) {
		for (struct flow_name *name = old.buckets[i], *next; name; name = next) {
			next = name->next;
			insert(names, name);
		}
	}
	free(old.buckets);
}

void names_add(struct names *names, struct flow_name *name)
{
	if (2 * ++names->count > BIT(names->bits))
		grow(names);
	insert(names, name);
}

void names_remove(struct names *names, struct flow_name *name)
{
	*link_to(names, name) = name->next;
	names->count--;
}

void names_free(struct names *names)
{
	free(names->buckets);
}
