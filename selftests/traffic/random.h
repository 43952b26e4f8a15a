/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded random numbers (SplitMix64), the same on every machine. */
#ifndef SELFTESTS_RANDOM_H
#define SELFTESTS_RANDOM_H

#include "common/types.h"

static inline u64 random_next(u64 *seed)
{
	u64 mixed = *seed += 0x9e3779b97f4a7c15;

	mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
	mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
	return mixed ^ mixed >> 31;
}

static inline u64 random_below(u64 *seed, u64 limit)
{
	return random_next(seed) % (limit ?: 1);
}

#endif
