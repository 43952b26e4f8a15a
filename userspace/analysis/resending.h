/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A TCP segment that fills a gap was either overtaken or sent again. It was sent again if it left
 * its sender after the segment that opened the gap.
 */
#ifndef RESEQ_ANALYSIS_RESENDING_H
#define RESEQ_ANALYSIS_RESENDING_H

#include "analysis/arrival.h"

/* What is known of a connection's sender. Starts as zeros, but for the round trip. */
struct resending {
	u64 round_trip; /* zero if unknown */
	u64 ids_rose, ids_did_not;
	u16 last_id;
	u64 guesses;
};

/* For each segment that comes in order. */
void resending_learn(struct resending *resending, struct sending sending);

/* For one that came @lateness after the @overtaker. */
bool was_resent(struct resending *resending, struct sending sending, struct sending overtaker,
		u64 lateness);

#endif
