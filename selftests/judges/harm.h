/* SPDX-License-Identifier: GPL-2.0 */
/* What a receiver makes of a trace. It goes by serials alone, and knows nothing of numbers. */
#ifndef SELFTESTS_HARM_H
#define SELFTESTS_HARM_H

#include "traffic/trace.h"

struct harm {
	u32 missing;   /* arrived, but never left */
	u32 misplaced; /* the fewest without which the rest left in order */
	u32 twice;     /* copies that left too, other than fragments */
	u64 longest_wait;
	u64 mean_wait;
};

struct harm harm_done(const struct trace *trace);

/* The paper's reordering late time offset, among the first copies. */
u64 true_rto(const struct trace *trace);

#endif
