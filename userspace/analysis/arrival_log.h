/* SPDX-License-Identifier: GPL-2.0 */
/*
 * B depends on T, which is known only at the end, and a pipe or a device cannot be read
 * twice. So the arrivals are noted here, in about ten bytes each: in memory at first,
 * then in a nameless file under $TMPDIR or /var/tmp.
 */
#ifndef RESEQ_ANALYSIS_ARRIVAL_LOG_H
#define RESEQ_ANALYSIS_ARRIVAL_LOG_H

#include <stdio.h>

#include "common/error.h"
#include "analysis/reordering.h"

/* Starts as zeros. */
struct arrival_log {
	u8 *block;
	size_t used, capacity;
	u64 time;
	FILE *file; /* the blocks before this one */
	size_t file_blocks;
	int fault; /* an errno */
};

void arrival_log_add(struct arrival_log *log, u32 flow, const struct arrival *arrival);

/* Fails if anything that was added could not be kept. */
int arrival_log_check(const struct arrival_log *log, struct error *error);

/* Visits all that was added, in that order. */
int arrival_log_play(struct arrival_log *log,
		     void (*visit)(void *context, u32 flow, const struct arrival *arrival),
		     void *context, struct error *error);
void arrival_log_free(struct arrival_log *log);

#endif
