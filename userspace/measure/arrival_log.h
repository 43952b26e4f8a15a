/* SPDX-License-Identifier: GPL-2.0 */
/*
 * B depends on T, which is known only at the end, and a pipe or a device cannot be read
 * twice. So the arrivals are noted here, in about ten bytes each: in memory at first,
 * then in a nameless file under $TMPDIR or /var/tmp.
 */
#ifndef RESEQ_SPOOL_H
#define RESEQ_SPOOL_H

#include <stdio.h>

#include "common/error.h"
#include "measure/reordering.h"

/* Starts as zeros. */
struct spool {
	u8 *block;
	size_t used, capacity;
	u64 time;
	FILE *file; /* the blocks before this one */
	size_t file_blocks;
	int fault; /* an errno */
};

void spool_add(struct spool *spool, u32 flow, const struct arrival *arrival);

/* Fails if anything that was added could not be kept. */
int spool_check(const struct spool *spool, struct error *error);

/* Visits all that was added, in that order. */
int spool_play(struct spool *spool,
	       void (*visit)(void *context, u32 flow, const struct arrival *arrival), void *context,
	       struct error *error);
void spool_free(struct spool *spool);

#endif
