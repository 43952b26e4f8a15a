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

/* A flow in none of these modes needs only the paper's algorithms, and takes the short way. */
enum reseq_mode {
	RESEQ_STARTING = 1 << 0, /* "start wait": N is only the first number seen */
	RESEQ_ASIDE = 1 << 1,	 /* outliers wait beside the buffer */
	RESEQ_LEAPT = 1 << 2,	 /* an outlier has left, and N may yet follow it */
	RESEQ_DOUBTED = 1 << 3,	 /* some recent numbers looked random */
	RESEQ_NO_SEQUENCE = 1 << 4,
	RESEQ_BYTES = 1 << 5, /* a packet covers a span of numbers */
	RESEQ_PATHS = 1 << 6,
};

/* For the guesses in sender.h. A u32 has the low bits of a number as it is on the wire. */
struct reseq_sender {
	struct reseq_packet *far; /* a tree of those from beyond the window */
	union {
		struct reseq_packet *leapers; /* a rising list of lone ones from far ahead */
		u64 leap;		      /* the outlier's number, while RESEQ_LEAPT */
	};
	u64 born_at;
	u32 last_odd; /* the last number that did not advance the flow */
	u32 old_next; /* N before the last restart */
};

/* For tcp.c */
struct reseq_connection {
	u64 gap_at; /* when the last gap was given up */
	u32 gap_start;
	u32 gap_stamp; /* of the segment after it */
	u32 syn;
	u32 fin_end;
	u32 outlier;
	bool has_syn;
	bool has_fin;
	bool has_outlier;
};

/* There can be 32,768, so flows refer to each other by slot; slot 0 means none. */
struct reseq_flow {
	/* For the table */
	struct reseq_key key;
	u16 chain; /* the next in its hash bucket, or the next free slot */
	u16 older;
	u16 newer;
	u16 timer; /* its place in the timer heap, while it holds packets */
	u8 mode;
	u8 rises;	 /* of the highest number, since outliers began to wait aside */
	u8 doubt;	 /* whether the numbers count at all */
	u8 repeats : 4;	 /* of the sender's last_odd */
	u8 trailing : 1; /* last_odd came by a path that lags */
	u8 has_old_life : 1;
	u8 leapt_back : 1;
	const struct reseq_rule *rule; /* NULL in a free slot */

	/* The paper's shared variables */
	u64 next;		   /* N, unwrapped */
	struct reseq_packet *held; /* buf; points to the lowest number */
	u32 held_packets;	   /* with those that wait aside */
	u32 held_bytes;
	u64 deadline; /* the earliest of its TimerList */

	u64 accepted_at;
	struct reseq_counters counters;
	struct reseq_history delivered;
	union {
		struct reseq_sender sender;
		struct reseq_connection tcp; /* with RESEQ_BYTES */
	};
	u32 restarted_at; /* in about milliseconds */
	u32 peak_bytes;
	struct reseq_paths *paths; /* with RESEQ_PATHS */
};

static __always_inline bool flow_matches(const struct reseq_flow *flow,
					 const struct reseq_rule *rule, const struct reseq_key *key)
{
	return reseq_key_equal(&flow->key, key) && flow->rule == rule;
}

static inline bool flow_is_idle(const struct reseq_flow *flow, u64 now)
{
	return now - flow->accepted_at >= flow->rule->idle;
}

#endif
