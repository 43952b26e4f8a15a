/* SPDX-License-Identifier: GPL-2.0 */
/* A flow's loss and reordering by the paper's definitions, which involve no T or B. */
#ifndef RESEQ_ANALYSIS_REORDERING_H
#define RESEQ_ANALYSIS_REORDERING_H

#include "core/rule.h"
#include "analysis/number_ranges.h"

struct arrival {
	u64 time;
	u64 number; /* as on the wire */
	u32 size;
	bool duplicate; /* reordering_add() sets it */
};

/* Flows share a budget of ranges, so that memory is bounded however many there are. */
struct reordering_budget {
	size_t ranges;
	bool exceeded;
};

/* Starts as zeros, but for the first two fields. */
struct reordering {
	const struct reseq_rule *rule; /* for the number space, window and idle */
	struct reordering_budget *budget;

	u64 packets, lost, duplicates, reordered, restarts;
	u64 rto; /* lambda */
	u64 rbo; /* pi */

	/* The first packet that was late by the RTO */
	struct {
		u64 time, number, restarts;
	} worst;

	/* Of the latest packet */
	u64 number;   /* unwrapped */
	u64 lateness; /* lambda_n */

	/* Since the last restart */
	struct number_range top; /* the highest range, which is in no tree */
	struct number_range *ranges;
	size_t range_count;
	u64 first;  /* the number that came first */
	u64 lowest; /* the lowest that came, or that is still remembered */
	bool forgot;
	u64 accepted_at;
};

void reordering_add(struct reordering *order, struct arrival *arrival);

/* Frees the memory, and keeps the figures. */
void reordering_finish(struct reordering *order);

#endif
