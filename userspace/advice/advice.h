/* SPDX-License-Identifier: GPL-2.0 */
/* The rules that a capture calls for, for "reseq apply --capture". */
#ifndef RESEQ_ADVICE_ADVICE_H
#define RESEQ_ADVICE_ADVICE_H

#include "common/error.h"
#include "core/options.h"

/* For the flows that one rule would match: those of one carrier, and port if it has one. */
struct rule_advice {
	/* The given options and what was found, with the measured timeout and buffer. */
	struct reseq_options options;
	u64 timeout_ns;	  /* T: the largest RTO among the flows */
	u64 buffer_bytes; /* B: the most that any of them holds under that T */
	u64 discarded;	  /* packets, copies aside, that even these would lose; almost always 0 */

	/* A longer T holds more, and not in proportion: this is B again, for the raised T. */
	u64 raised_timeout_ns;
	u64 raised_buffer_bytes;

	u64 packets;
	u64 reordered;
	u32 flows;
	u32 min_size;
	u32 max_size;
};

struct advice {
	struct rule_advice *rules; /* at least one; the one with the most packets first */
	size_t count;
	struct error *warnings; /* for cli_warn() */
	size_t warning_count;
};

/*
 * @path may be "-". @given may name no carrier; its timeout and buffer are ignored.
 * @raise_timeout adds the caller's headroom to a measured T, and may be NULL.
 * A capture with no numbered flow is a failure, which says what it did hold.
 */
int advice_from_capture(struct advice *advice, const char *path, const struct reseq_options *given,
			u64 (*raise_timeout)(u64 measured_ns), struct error *error);
void advice_free(struct advice *advice);

#endif
