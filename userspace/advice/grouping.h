/* SPDX-License-Identifier: GPL-2.0 */
/* Which flows would share a rule, and how that rule names them. */
#ifndef RESEQ_ADVICE_GROUPING_H
#define RESEQ_ADVICE_GROUPING_H

#include "advice/advice.h"
#include "analysis/measurement.h"

struct group {
	const struct probe *probe;
	struct flow **flows; /* by their index */
	u32 count;
	bool mixes_streams;	   /* two have one key, and no selector parts them */
	bool meets_strangers;	   /* its rule would read packets that are in none of its flows */
	u64 late;		   /* under its rule as it stands */
	struct rule_advice advice; /* so far, the options and the selector that match the flows */
};

struct groups {
	struct group *list;
	size_t count, capacity;
};

struct groups groups_make(const struct measurement *measurement);
void groups_free(struct groups *groups);

#endif
