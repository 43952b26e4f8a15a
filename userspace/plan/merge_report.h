/* SPDX-License-Identifier: GPL-2.0 */
/* Where the copies of a flow meet, as text and as JSON. */
#ifndef RESEQ_PLAN_MERGE_REPORT_H
#define RESEQ_PLAN_MERGE_REPORT_H

#include "text/json.h"
#include "topology/flags.h"

/* For a stop that net_is_merge(). */
json_t *merge_json(const struct analysis *analysis, u32 stop);

/* Of one plan, or several of one network. Prints nothing if no copies meet. */
void merges_print(const struct network_plan *const *plans, size_t count);

#endif
