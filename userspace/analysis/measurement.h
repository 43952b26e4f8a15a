/* SPDX-License-Identifier: GPL-2.0 */
/* The flows of some traffic, each made of its legs and measured. */
#ifndef RESEQ_ANALYSIS_MEASUREMENT_H
#define RESEQ_ANALYSIS_MEASUREMENT_H

#include "analysis/flow.h"
#include "analysis/traffic.h"

/* Must stay where it is. */
struct measurement {
	struct traffic *traffic;
	struct flow **flows; /* in the order in which they were recognised */
	size_t flow_count, flow_capacity;
	struct flow **flow_of_leg; /* NULL for a leg that is left out */
	u8 *path_of_leg;
	struct judgement *judgements; /* one for each arrival in the log */
	struct reordering_memory memory;
};

void measurement_free(struct measurement *measurement);

/* Adds to the arrival what has been learnt about it and its leg, and returns it. */
struct arrival *measurement_arrival(const struct measurement *measurement, struct logged *logged);

/* A copy of the list of flows, to be given to free(). */
struct flow **measurement_sorted(const struct measurement *measurement,
				 int (*compare)(const void *, const void *));

/* What may make the figures mislead. */
void measurement_add_warnings(const struct measurement *measurement, const struct source *source,
			      struct warnings *warnings);

/* For a measurement that has no flow: what the capture did hold, and what to try. */
struct error measurement_why_empty(const struct measurement *measurement,
				   const struct source *source);

#endif
