/* SPDX-License-Identifier: GPL-2.0 */
/* The events of a simulation, in the order of their time, their rank and their making. */
#ifndef SELFTESTS_EVENT_QUEUE_H
#define SELFTESTS_EVENT_QUEUE_H

#include "common/types.h"

struct event {
	u64 time, rank, serial;
	u32 kind, place;
	void *packet;
};

/* Starts as all zeros. Free the heap. */
struct event_queue {
	struct event *heap;
	size_t count, capacity;
	u64 serial;
};

void event_add(struct event_queue *queue, struct event event);
struct event event_take(struct event_queue *queue);

#endif
