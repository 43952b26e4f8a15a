/* SPDX-License-Identifier: GPL-2.0 */
/* A hash table of whatever begins with a flow's name. It owns none of it. */
#ifndef RESEQ_NAMES_H
#define RESEQ_NAMES_H

#include "core/key.h"

struct flow_name {
	const struct probe *probe;
	struct reseq_key key;
	struct flow_name *next;
};

/* Starts as zeros. */
struct names {
	struct flow_name **buckets;
	u32 bits;
	size_t count;
};

void *names_find(struct names *names, const struct flow_name *name);
void names_add(struct names *names, struct flow_name *name);
void names_remove(struct names *names, struct flow_name *name);
void names_free(struct names *names);

#endif
