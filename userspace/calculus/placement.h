/* SPDX-License-Identifier: GPL-2.0 */
/* Where the buffers go. Each of these fills in analysis->placed. */
#ifndef RESEQ_CALCULUS_PLACEMENT_H
#define RESEQ_CALCULUS_PLACEMENT_H

#include "calculus/analysis.h"

/* The paper's four. */
enum strategy {
	STRATEGY_DESTINATION,
	STRATEGY_EDGE,	      /* each flow's last switch */
	STRATEGY_BEFORE_EDGE, /* every switch but that */
	STRATEGY_SWITCHES,
	STRATEGY_COUNT,
};

void place_by_strategy(struct analysis *analysis, enum strategy strategy);

/* @chosen has an entry for each node. */
void place_at_nodes(struct analysis *analysis, const bool *chosen);

/*
 * The least lossy delay with at most @max_buffers, which counts one for each
 * flow and node. It tries every placement, and sets *@exhaustive, if about
 * @effort evaluations of a stop are enough for that.
 */
int place_best(struct analysis *analysis, size_t max_buffers, u64 effort, bool *exhaustive,
	       struct error *error);

/* A second or two. */
#define PLACE_BEST_EFFORT 20000000

#endif
