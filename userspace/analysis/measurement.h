/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The analysis of a capture, in steps: measurement_read() finds the flows and measures their
 * order; measurement_size() gathers them under rules, and tries T on them to find B.
 */
#ifndef RESEQ_ANALYSIS_MEASUREMENT_H
#define RESEQ_ANALYSIS_MEASUREMENT_H

#include "capture/other_traffic.h"
#include "capture/source.h"
#include "advice/advice.h"
#include "analysis/arrival_log.h"
#include "analysis/detect.h"
#include "analysis/flow_index.h"
#include "advice/simulated_buffer.h"
#include "options/labels.h"

struct flow {
	struct flow_index_entry name; /* first, for flow_index_find() */
	u32 index;
	struct reordering order;
	u64 first_time, last_time;
	u64 bytes;
	u32 first_size, min_size, max_size;
	u32 ports;		/* of its first packet */
	u16 port_min, port_max; /* what a rule has to name, if its probe needs a port */

	/* From measurement_size() */
	u64 rate, burst; /* a token bucket that it obeys, in bytes per second and bytes */
	u64 timeout;
	struct simulated_result alone; /* under that T, its own */
	struct group *group;
};

/* The flows that would share a rule. */
struct group {
	const struct probe *probe;
	u16 port_min, port_max;
	u32 index;
	bool restarted;
	struct rule_advice advice;
};

/* Must stay where it is. */
struct measurement {
	struct flow **flows; /* in the order in which they were recognised */
	size_t flow_count, flow_capacity;
	struct group **groups; /* the one with the most packets first */
	size_t group_count, group_capacity;
	struct other_traffic others;
	struct warnings warnings;
	struct arrival_log log;

	struct detector detector;
	const struct probe *likeliest;
	struct flow_index flows_by_key, candidates_by_key;
	struct candidate **candidates; /* a ring, in which the oldest makes way */
	size_t candidates_made, candidate_capacity;
	struct reordering_budget budget;
	bool too_many_flows;
};

/* A failure is a mistake in @given, and leaves nothing to free. */
int measurement_init(struct measurement *measurement, const struct reseq_options *given,
		     struct error *error);
int measurement_read(struct measurement *measurement, struct source *source, struct error *error);
int measurement_size(struct measurement *measurement, struct error *error);

/* After measurement_size(), fills in the raised figures of each group's advice. */
int measurement_raise(struct measurement *measurement, u64 (*raise_timeout)(u64 measured_ns),
		      struct error *error);
void measurement_free(struct measurement *measurement);

/* For measurement_read(), at the end. */
void measurement_add_warnings(struct measurement *measurement, const struct source *source);

/* For a measurement that found no flow: what the capture did hold, and what to try. */
struct error measurement_why_empty(const struct measurement *measurement,
				   const struct source *source);

/* A copy of the list of flows, to be given to free(). */
struct flow **measurement_sorted(const struct measurement *measurement,
				 int (*compare)(const void *, const void *));
struct flow_identity measurement_identify(const struct flow *flow);

#endif
