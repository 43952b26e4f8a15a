/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The analysis of a capture, in steps: survey_read() finds the flows and measures their
 * order; survey_size() gathers them under rules, and tries T on them to find B.
 */
#ifndef RESEQ_SURVEY_H
#define RESEQ_SURVEY_H

#include "capture/other_traffic.h"
#include "capture/source.h"
#include "measure/advice.h"
#include "measure/arrival_log.h"
#include "measure/detect.h"
#include "measure/flow_index.h"
#include "measure/simulated_buffer.h"
#include "options/labels.h"

struct flow {
	struct flow_name name; /* first, for names_find() */
	u32 index;
	struct order order;
	u64 first_time, last_time;
	u64 bytes;
	u32 first_size, min_size, max_size;
	u32 ports;		/* of its first packet */
	u16 port_min, port_max; /* what a rule has to name, if its probe needs a port */

	/* From survey_size() */
	u64 rate, burst; /* a token bucket that it obeys, in bytes per second and bytes */
	u64 timeout;
	struct trial_result alone; /* under that T, its own */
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
struct survey {
	struct flow **flows; /* in the order in which they were recognised */
	size_t flow_count, flow_capacity;
	struct group **groups; /* the one with the most packets first */
	size_t group_count, group_capacity;
	struct census others;
	struct warnings warnings;
	struct spool spool;

	struct detector detector;
	const struct probe *likeliest;
	struct names flow_names, candidate_names;
	struct candidate **candidates; /* a ring, in which the oldest makes way */
	size_t candidates_made, candidate_capacity;
	struct order_budget budget;
	bool too_many_flows;
};

/* A failure is a mistake in @given, and leaves nothing to free. */
int survey_init(struct survey *survey, const struct reseq_options *given, struct error *error);
int survey_read(struct survey *survey, struct source *source, struct error *error);
int survey_size(struct survey *survey, struct error *error);

/* After survey_size(), fills in the raised figures of each group's advice. */
int survey_raise(struct survey *survey, u64 (*raise_timeout)(u64 measured_ns), struct error *error);
void survey_free(struct survey *survey);

/* For survey_read(), at the end. */
void survey_add_warnings(struct survey *survey, const struct source *source);

/* For a survey that found no flow: what the capture did hold, and what to try. */
struct error survey_why_empty(const struct survey *survey, const struct source *source);

/* A copy of the list of flows, to be given to free(). */
struct flow **survey_sorted(const struct survey *survey,
			    int (*compare)(const void *, const void *));
struct flow_identity survey_identify(const struct flow *flow);

#endif
