/* SPDX-License-Identifier: GPL-2.0 */
/* A flow, and all that is measured of it. */
#ifndef RESEQ_ANALYSIS_FLOW_H
#define RESEQ_ANALYSIS_FLOW_H

#include "analysis/paths.h"

/* What a buffer needs, for one kind of copy to stand in for the first. */
struct copies {
	u64 count;
	u64 wait, bytes;
};

struct flow {
	struct flow_index_entry name; /* first, for flow_index_find() */
	u32 index;
	u32 stream; /* among the flows with its name */
	bool shares_name;
	bool joins_legs;   /* that the key which was given keeps apart */
	struct flow *next; /* with that name */
	struct leg **legs;
	u32 leg_count;

	u64 first_time, last_time;
	u64 packets, bytes;
	u32 min_size, max_size;
	u64 rate, burst; /* a token bucket that it obeys, in bytes per second and bytes */
	struct reordering order;
	struct paths paths;
	struct copies redundant; /* after flow_finish(), the copies that came by a further path */

	/* If its rule renumbers: for the pass over the arrivals that has reached this one */
	union reseq_renumbering renumbering;
	u64 renumbered_index;

	/* While it is measured */
	struct copies on_same_leg;
	u64 copy_end, copies_in_row, most_copies_in_row;
	u32 first_bytes;		       /* of all but the copies, modulo 2^32 */
	u64 level, level_fraction, level_time; /* of the bucket, in bytes and billionths of one */
};

/* For a flow that has its name, index and legs. @path_of_leg has room for all the traffic's. */
void flow_begin(struct flow *flow, struct reordering_memory *memory, u8 *path_of_leg);

void flow_add(struct flow *flow, const struct leg *leg, const u8 *path_of_leg,
	      const struct arrival *arrival, struct finding *finding);
void flow_finish(struct flow *flow);
void flow_free(struct flow *flow);

/* The least T that discards nothing, and that lets any redundant leg fill a gap. */
static inline u64 flow_timeout(const struct flow *flow)
{
	return min(max(flow->order.rto, flow->redundant.wait), RESEQ_MAX_TIMEOUT);
}

/* The least B, given the most that the engine held. A damaged capture can claim any length. */
static inline u64 flow_buffer(const struct flow *flow, u64 peak_bytes)
{
	return min(max(peak_bytes, flow->redundant.bytes), (u64)RESEQ_MAX_BYTES);
}

struct flow_identity flow_identity_of(const struct flow *flow);

#endif
