/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's buffer, for one flow that starts at number 1, on the real engine. */
#ifndef SELFTESTS_PLANNED_BUFFER_H
#define SELFTESTS_PLANNED_BUFFER_H

#include "core/engine.h"

struct planned_buffer {
	struct reseq_engine engine;
	struct reseq_rule rule;
	void *memory;
};

struct planned_buffer *planned_buffer_new(u64 timeout, u64 bytes);
void planned_buffer_free(struct planned_buffer *buffer);

/* Returns false if the packet is discarded. */
bool planned_buffer_put(struct planned_buffer *buffer, struct reseq_host_packet *packet, u64 number,
			u64 now);

/* The next packet that may leave, or NULL. */
struct reseq_host_packet *planned_buffer_take(struct planned_buffer *buffer);

#endif
