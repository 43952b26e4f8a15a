/* SPDX-License-Identifier: GPL-2.0 */
/* Rules tried on the measured flows, any number of them in one pass over the arrivals. */
#ifndef RESEQ_ADVICE_TRIAL_H
#define RESEQ_ADVICE_TRIAL_H

#include "analysis/measurement.h"
#include "analysis/simulated_buffer.h"

/* A flow's part. Starts as zeros, and then keeps its result from pass to pass. */
struct lane {
	const struct reseq_rule *rule; /* NULL if it takes no part in the next pass */
	u64 timeout;
	struct simulated_result result;

	struct simulated_buffer *buffer;
	u64 packets_left;
};

/* @lanes are by the flow's index. Their rules are NULL afterwards. */
int trial_run(struct measurement *measurement, struct lane *lanes, struct error *error);

#endif
