/* SPDX-License-Identifier: GPL-2.0 */
/* A flow's loss and reordering by the paper's definitions, which involve no T or B. */
#ifndef RESEQ_ORDER_H
#define RESEQ_ORDER_H

#include "core/rule.h"
#include "measure/number_ranges.h"

struct arrival {
	u64 time;
	u64 number; /* as on the wire */
	u32 size;
	bool duplicate; /* order_add() sets it */
};

/* Flows share a budget of runs, so that memory is bounded however many there are. */
struct order_budget {
	size_t runs;
	bool exceeded;
};

/* Starts as zeros, but for the first two fields. */
struct order {
	const struct reseq_rule *rule; /* for the number space, window and idle */
	struct order_budget *budget;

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
	struct run top; /* the highest run, which is in no tree */
	struct run *runs;
	size_t run_count;
	u64 first;  /* the number that came first */
	u64 lowest; /* the lowest that came, or that is still remembered */
	bool forgot;
	u64 accepted_at;
};

void order_add(struct order *order, struct arrival *arrival);

/* Frees the memory, and keeps the figures. */
void order_finish(struct order *order);

#endif
