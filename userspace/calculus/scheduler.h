/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a port's scheduler leaves to each class: strict priority without preemption, and
 * credit-based shapers (IEEE 802.1Q, 8.6.8). For port.c.
 */
#ifndef RESEQ_CALCULUS_SCHEDULER_H
#define RESEQ_CALCULUS_SCHEDULER_H

#include "calculus/network.h"

/* The flows of one class at one port. */
struct queue {
	double idle_slope;	       /* zero if it has no shaper */
	double largest, largest_below; /* packets: its own, and those of all lower classes */
	double load;
	bool is_lowest;
};

/* Serves a port's queues, from the highest down. Starts as all zeros. */
struct scheduler {
	const struct net_port *port;
	struct curve_sum above; /* what the queues so far send */

	/* Of the shapers so far */
	double slopes;
	double debt;	   /* the most that they are ever ahead of their slopes, in bytes */
	struct bucket top; /* the traffic above the first */
	double top_blocker;

	struct service *services;
	size_t service_count, service_capacity;
	struct curve scratch;
};

void scheduler_start(struct scheduler *scheduler, const struct net_port *port);
void scheduler_free(struct scheduler *scheduler);

/* The delay bound of the next queue. Empties @arrivals. */
double scheduler_serve(struct scheduler *scheduler, const struct queue *queue,
		       struct curve *arrivals);

/* After the last queue, with maybe_one_queue: the delay bound if they are one. @all is scratch. */
double scheduler_serve_as_one(struct scheduler *scheduler, struct curve *all);

/* What a shaper lets through in the long run, below traffic of @top_rate. */
static inline double shaped_rate(const struct net_port *port, double idle_slope, double top_rate)
{
	return idle_slope * (port->capacity - top_rate) / port->capacity;
}

#endif
