/* SPDX-License-Identifier: GPL-2.0 */
/* A flow's state. */
#ifndef RESEQ_FLOW_H
#define RESEQ_FLOW_H

#include "history.h"
#include "key.h"
#include "rule.h"

struct reseq_counters {
	u64 delivered;
	u64 reordered; /* had to wait */
	u64 timeouts;
	u64 lost; /* numbers given up */
	u64 late;
	u64 duplicates;
	u64 overflows;
	u64 restarts;
	u64 strays;
	u64 unnumbered;
	u64 copies_passed;
	u64 path_faults;
	u64 max_rto; /* the longest that a gap stayed open and was filled */
	u64 max_hold;
};

/* There can be 32,768, so flows refer to each other by slot; slot 0 means none. */
struct reseq_flow {
	/* For the table */
	struct reseq_key key;
	u16 chain; /* the next in its hash bucket, or the next free slot */
	u16 older;
	u16 newer;
	u16 timer; /* its place in the timer heap, while it holds packets */
	u32 peak_bytes : 31;
	u32 starting : 1;	       /* "start wait": N is only the first number seen */
	const struct reseq_rule *rule; /* NULL in a free slot */

	/* The paper's shared variables */
	u64 next;		   /* N, unwrapped */
	struct reseq_packet *held; /* buf; points to the lowest number */
	u32 held_packets;
	u32 held_bytes;
	u64 deadline; /* the earliest of its TimerList */

	u64 accepted_at;
	struct reseq_counters counters;
	struct reseq_history delivered;
};

static __always_inline bool flow_matches(const struct reseq_flow *flow,
					 const struct reseq_rule *rule, const struct reseq_key *key)
{
	return reseq_key_equal(&flow->key, key) && flow->rule == rule;
}

#endif
