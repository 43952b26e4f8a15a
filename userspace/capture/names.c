// SPDX-License-Identifier: GPL-2.0
#include "capture/names.h"

#include <stdint.h>

#include "common/memory.h"

#define BUCKET_BITS 16

struct names {
	struct flow_name *buckets[1 << BUCKET_BITS];
};

struct names *names_new(void)
{
	return xcalloc(1, sizeof(struct names));
}

/* The link that points to the name, or the null one where it would go. */
static struct flow_name **link_to(struct names *names, const struct flow_name *name)
{
	const struct reseq_key *key = &name->key;
	u64 hash = reseq_mix(reseq_mix((uintptr_t)name->probe, key->id), key->ports);
	struct flow_name **link;

	for (size_t i = 0; i < ARRAY_SIZE(key->addresses); i++)
		hash = reseq_mix(hash, key->addresses[i]);
	link = &names->buckets[hash >> (64 - BUCKET_BITS)];
	while (*link && ((*link)->probe != name->probe || !reseq_key_equal(&(*link)->key, key)))
		link = &(*link)->next;
	return link;
}

void *names_find(struct names *names, const struct flow_name *name)
{
	return *link_to(names, name);
}

void names_add(struct names *names, struct flow_name *name)
{
	name->next = NULL;
	*link_to(names, name) = name;
}

void names_remove(struct names *names, struct flow_name *name)
{
	*link_to(names, name) = name->next;
}
