/* SPDX-License-Identifier: GPL-2.0 */
/* Plans of a network as text, as JSON and as a chart. */
#ifndef RESEQ_PLAN_NETWORK_REPORT_H
#define RESEQ_PLAN_NETWORK_REPORT_H

#include "text/chart.h"
#include "text/json.h"
#include "topology/flags.h"

#define MAX_PLACEMENTS 8

/* One placement, under both conditions. */
struct comparison {
	struct network_plan lossless, lossy;
};

struct plan_summary {
	size_t buffers, missed_deadlines;
	u64 buffer_bytes;
	u64 worst_delay_ns; /* of the flows of interest */
};

struct plan_summary network_plan_summary(const struct network_plan *plan);

/* The flows of interest are those that need order, or all if none does. */
bool network_needs_order(const struct network *network);

/* Whether the flow may miss its deadline. If it has one and the bounds do not hold, it may. */
bool misses_deadline(const struct analysis *analysis, const struct net_flow *flow);

void network_plan_print(const struct network_plan *plan, bool hops);
json_t *network_plan_json(const struct network_plan *plan, bool hops);

void comparison_print(const struct comparison *rows, size_t count);
json_t *comparison_json(const struct comparison *rows, size_t count, bool hops);
struct chart *comparison_chart(const struct comparison *rows, size_t count);

#endif
