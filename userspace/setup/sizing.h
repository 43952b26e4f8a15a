/* SPDX-License-Identifier: GPL-2.0 */
/* The options that follow from T and B, set so that none of them discards what B would hold. */
#ifndef RESEQ_SETUP_SIZING_H
#define RESEQ_SETUP_SIZING_H

#include "core/rule.h"
#include "setup/desired_state.h"

/* Sets window, idle and overflow in @rule and in the @options that made it, unless given. */
void size_rule(struct reseq_rule *rule, const struct traffic_bounds *bounds,
	       struct reseq_options *options);

/* flows, limit and memory_limit: as @given, else enough for @rules and no less than @present. */
struct reseq_options size_qdisc(const struct rule_list *rules, const struct reseq_options *given,
				const struct reseq_options *present);

#endif
