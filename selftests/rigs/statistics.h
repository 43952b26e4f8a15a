/* SPDX-License-Identifier: GPL-2.0 */
/* For measuring. */
#ifndef SELFTESTS_STATISTICS_H
#define SELFTESTS_STATISTICS_H

#include <stdlib.h>
#include <time.h>

#include "common/types.h"

static inline u64 monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

static inline int compare_u64(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

/* Sorts @values. */
static inline u64 percentile(u64 *values, size_t count, u32 percent)
{
	qsort(values, count, sizeof(*values), compare_u64);
	return count ? values[(count - 1) * percent / 100] : 0;
}

#endif
