/* SPDX-License-Identifier: GPL-2.0 */
/* One flow through the module's engine, under some T and with no bound on the buffer. */
#ifndef RESEQ_TRIAL_H
#define RESEQ_TRIAL_H

#include "measure/reordering.h"

struct trial_result {
	u64 peak_bytes; /* so the least B that would have done */
	u64 discarded;	/* copies aside */
	u64 restarts;
	u64 delivered;
	double total_delay;
};

/* Shared by the trials that run together, and bounds their memory. Starts as zeros. */
struct trial_pool {
	struct trial_packet *spare;
	size_t held;
};

struct trial *trial_new(struct trial_pool *pool, const struct reseq_rule *rule, u64 timeout);
void trial_add(struct trial *trial, const struct arrival *arrival);

/* Lets the held packets time out, and frees the trial. */
struct trial_result trial_finish(struct trial *trial);
void trial_pool_free(struct trial_pool *pool);

#endif
