/* SPDX-License-Identifier: GPL-2.0 */
/* What the files that give hints share. */
#ifndef RESEQ_STATS_HINTER_H
#define RESEQ_STATS_HINTER_H

#include "stats/figures.h"
#include "stats/remedy.h"

#define RULE_OPTION(hinter, name) reseq_option(&(hinter)->rule->options, TCA_RESEQ_##name, 0)

struct hinter {
	const struct qdisc_sample *qdisc, *first;
	json_t *hints;
	struct reseq_stats recent; /* the totals since @first, and since an option last changed */

	const struct placed_rule *rule; /* NULL for the qdisc as a whole */
	struct flow_list flows;		/* the rule's */
	struct reseq_stats sum;		/* their counts added up, and the highest of the rest */
};

enum urgency {
	HINT_NOTE,
	HINT_ACTION,
};

/* Takes @command, which may be NULL. */
__printf(5, 6) void hint(const struct hinter *hinter, const char *code, enum urgency urgency,
			 char *command, const char *format, ...);

/* The counters of @flow, each capped at what the whole qdisc has counted recently. */
struct reseq_stats recent_figures(const struct hinter *hinter, const struct flow_sample *flow);

/* The late packets that all rules have discarded. Even a rule with "late drop" passes some. */
static inline u64 late_discards(const struct hinter *hinter)
{
	u64 late = FIGURE(&hinter->recent, LATE);

	return late - min(late, FIGURE(&hinter->recent, LATE_PASSED));
}

#endif
