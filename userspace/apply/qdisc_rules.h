/* SPDX-License-Identifier: GPL-2.0 */
/* The rules within one qdisc: where each belongs, and the steps from one layout to the next. */
#ifndef RESEQ_APPLY_LAYOUT_H
#define RESEQ_APPLY_LAYOUT_H

#include "apply/steps.h"

/* Starts as all zeros, which is no qdisc at all. */
struct layout {
	bool exists;
	struct reseq_options limits;
	struct rule_list rules;
};

/* Copies to @kept the rules that have a selector, but for @except, which may be NULL. */
void layout_keep(const struct layout *old, const struct selector *except, struct rule_list *kept);

/* Adds @wanted to @rules, in place of those with the same selectors, and gives each a place. */
int layout_place(const struct layout *old, const struct rule_list *wanted, struct rule_list *rules,
		 struct error *error);

/* If @displace, another's qdisc is at the root and is replaced. */
void layout_change(struct steps *steps, const char *device, const struct layout *old,
		   const struct layout *next, bool displace);

/* Takes every rule away, and waits for the packets that they held to leave. */
void layout_release(struct steps *steps, const char *device, const struct layout *old);

/* That, and then the qdisc. */
void layout_delete(struct steps *steps, const char *device, const struct layout *old);

bool same_options(const struct reseq_options *a, const struct reseq_options *b);

#endif
