// SPDX-License-Identifier: GPL-2.0
#include "judges/event_queue.h"

#include "common/memory.h"

static bool is_before(const struct event *a, const struct event *b)
{
	if (a->time != b->time)
		return a->time < b->time;
	return a->rank != b->rank ? a->rank < b->rank : a->serial < b->serial;
}

void event_add(struct event_queue *queue, struct event event)
{
	size_t at = queue->count;

	event.serial = queue->serial++;
	queue->heap = array_grow(queue->heap, queue->count++, &queue->capacity, sizeof(event));
	for (; at && is_before(&event, &queue->heap[(at - 1) / 2]); at = (at - 1) / 2)
		queue->heap[at] = queue->heap[(at - 1) / 2];
	queue->heap[at] = event;
}

struct event event_take(struct event_queue *queue)
{
	struct event *heap = queue->heap, first = heap[0], last = heap[--queue->count];
	size_t at = 0;

	for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
		child += child + 1 < queue->count && is_before(&heap[child + 1], &heap[child]);
		if (!is_before(&heap[child], &last))
			break;
		heap[at] = heap[child];
	}
	heap[at] = last;
	return first;
}
