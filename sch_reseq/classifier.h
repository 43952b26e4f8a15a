/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RESEQ_CLASSIFIER_H
#define RESEQ_CLASSIFIER_H

#include <net/sch_generic.h>

extern struct tcf_proto_ops reseq_classifier_ops;

/* Where a filter leads. */
struct reseq_target {
	struct tcf_result result;
	/* NULL if the filter was made before it. Else it is bound, and outlives the filter. */
	struct reseq_class *class;
};

/* NULL if no filter of @tp matches. */
const struct reseq_target *reseq_filter_lookup(const struct sk_buff *skb,
					       const struct tcf_proto *tp);

/* Whether the qdisc has no other filters, so that tcf_classify() would add only its cost. */
static inline bool reseq_filters_are_ours(const struct tcf_proto *tp)
{
	return tp && tp->ops == &reseq_classifier_ops && tp->protocol == htons(ETH_P_ALL) &&
	       !rcu_access_pointer(tp->next);
}

#endif
