// SPDX-License-Identifier: GPL-2.0
#include "judges/port_simulation.h"

#include <math.h>

#define CONTROL_SIZE 64

u64 time_for(double bytes, double rate)
{
	return llround(bytes / rate);
}

u64 take_tokens(const struct bucket *bucket, u32 len, u64 now, u64 *full)
{
	u64 depth = time_for(bucket->burst, bucket->rate);

	*full = max(*full, now) + time_for(len, bucket->rate);
	return max(now + depth, *full) - depth;
}

static bool sends_above_shapers(const struct simulated_port *port)
{
	for (int rank = max(port->sending, 0); rank < NET_MAX_CLASSES; rank++)
		if (port->queues[rank].idle_slope > 0)
			return false;
	return true;
}

/* Nothing has begun or ended since the last call. */
static void gather_credit(struct simulated_port *port, u64 now)
{
	bool frozen = port->frozen_credit && sends_above_shapers(port);
	s64 elapsed = now - port->updated;

	port->updated = now;
	for (int rank = 0; elapsed && rank < NET_MAX_CLASSES; rank++) {
		struct class_queue *queue = &port->queues[rank];

		if (queue->idle_slope > 0 && !frozen)
			queue->credit += elapsed;
		if (!queue->head && port->sending != rank)
			queue->credit = min(queue->credit, 0);
	}
}

void port_enqueue(struct simulated_port *port, u8 rank, struct queued_packet *packet, u64 now)
{
	struct class_queue *queue = &port->queues[rank];

	gather_credit(port, now);
	packet->next = NULL;
	if (queue->head)
		queue->tail->next = packet;
	else
		queue->head = packet;
	queue->tail = packet;
}

static u64 begin(struct simulated_port *port, int what, u32 len, bool slow)
{
	const struct net_port *settings = port->settings;

	port->sending = what;
	port->busy_until =
		port->updated + time_for(len, slow ? settings->services->rate : settings->capacity);
	return port->busy_until;
}

static bool take_control_packet(struct simulated_port *port)
{
	const struct bucket *bucket = &port->settings->sharing.control;
	u64 full = port->control_full;

	if (bucket->burst < CONTROL_SIZE ||
	    take_tokens(bucket, CONTROL_SIZE, port->updated, &full) > port->updated)
		return false;
	port->control_full = full;
	return true;
}

/* Returns the highest class that may send; failing that, sets when one may. */
static int choose_class(const struct simulated_port *port, u64 *next)
{
	for (int rank = NET_MAX_CLASSES - 1; rank >= 0; rank--) {
		const struct class_queue *queue = &port->queues[rank];

		if (queue->head && queue->credit >= 0)
			return rank;
		if (queue->head)
			*next = min(*next ?: U64_MAX, port->updated - queue->credit);
	}
	return SENDING_NOTHING;
}

struct queued_packet *port_serve(struct simulated_port *port, u64 now, u64 *next)
{
	u32 best_effort = port->settings->sharing.best_effort_size;
	bool was_idle = port->sending == SENDING_NOTHING;
	struct queued_packet *packet;
	struct class_queue *queue;
	int rank;

	*next = 0;
	if (now < port->busy_until)
		return NULL;
	gather_credit(port, now);
	port->sending = SENDING_NOTHING;
	rank = choose_class(port, next);
	if (rank == SENDING_NOTHING)
		return NULL;
	queue = &port->queues[rank];
	packet = queue->head;
	/* It began an instant ago, while the line was free. */
	if (packet->slow && was_idle && best_effort) {
		*next = begin(port, SENDING_BEST_EFFORT, best_effort, true);
		return NULL;
	}
	if (packet->slow && take_control_packet(port)) {
		*next = begin(port, SENDING_CONTROL, CONTROL_SIZE, true);
		return NULL;
	}
	queue->head = packet->next;
	if (queue->idle_slope > 0)
		queue->credit -= time_for(packet->len, queue->idle_slope);
	*next = begin(port, rank, packet->len, packet->slow);
	return packet;
}
