// SPDX-License-Identifier: GPL-2.0
#include "text/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define INTERVAL  (250 * NSEC_PER_MSEC)
#define WIPE_LINE "\r\033[K"

u64 monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

struct progress progress_start(void)
{
	return (struct progress){ .on_terminal = isatty(STDERR_FILENO),
				  .due = monotonic_ns() + INTERVAL };
}

bool progress_renew(struct progress *progress)
{
	if (!progress->on_terminal || monotonic_ns() < progress->due)
		return false;
	progress->due = monotonic_ns() + INTERVAL;
	progress->shown = true;
	fputs(WIPE_LINE, stderr);
	return true;
}

void progress_clear(struct progress *progress)
{
	if (progress->shown)
		fputs(WIPE_LINE, stderr);
	progress->shown = false;
}
