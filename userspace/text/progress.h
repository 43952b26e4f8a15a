/* SPDX-License-Identifier: GPL-2.0 */
/* A line on standard error that is rewritten during a long job, if that is a terminal. */
#ifndef RESEQ_TEXT_PROGRESS_H
#define RESEQ_TEXT_PROGRESS_H

#include "common/types.h"

struct progress {
	bool on_terminal, shown;
	u64 due;
};

u64 monotonic_ns(void);
struct progress progress_start(void);

/* A few times a second, wipes the line and returns true. The caller then prints the new one. */
bool progress_renew(struct progress *progress);
void progress_clear(struct progress *progress);

#endif
