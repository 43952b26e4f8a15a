/* SPDX-License-Identifier: GPL-2.0 */
/* The first packets of what may be flows, kept until their numbers are seen to count. */
#ifndef RESEQ_ANALYSIS_CANDIDATES_H
#define RESEQ_ANALYSIS_CANDIDATES_H

#include "analysis/arrival_log.h"
#include "analysis/leg.h"

/* Twice the most flows, so that all of those can begin at once amid noise. */
#define MAX_CANDIDATES (2UL * TC_RESEQ_MAX_FLOWS)

struct early_packet {
	struct arrival arrival;
	struct route route;
	struct log_place place;
};

struct candidate {
	struct flow_index_entry name; /* first, for flow_index_find() */
	struct takers takers;
	struct early_packet *packets;
	u32 count;
	u32 steps;
	u32 clock;
	bool retried; /* earlier packets proved nothing, and are gone */
};

/* Starts as zeros. */
struct candidates {
	struct flow_index by_name;
	struct candidate **list;
	size_t count, capacity;
	u64 displaced;
};

/* The one that the next new name would displace, or NULL while there is room. */
struct candidate *candidates_next_to_go(const struct candidates *candidates);
struct candidate *candidates_add(struct candidates *candidates, const struct flow_index_entry *name,
				 struct takers takers);

/* Returns true once the numbers are seen to count. */
bool candidate_add_packet(struct candidate *candidate, const struct match *match,
			  const struct early_packet *packet);
void candidate_forget_packets(struct candidate *candidate);
void candidates_free(struct candidates *candidates);

#endif
