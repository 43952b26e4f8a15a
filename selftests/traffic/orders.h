/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Orders of arrival, for floods and benchmarks. All begin with number 0.
 *
 *   rising      in order
 *   swapped     every pair swapped
 *   late=N      of every N + 1, the first comes last
 *   shuffled=N  the same, and the other N in random order
 *   jitter=N    each is overtaken by up to N others, so that about half as many wait
 *   apart=N     over two paths in turn, of which one takes N packets longer
 *   falling=N   every N in reverse
 *   zigzag=N    as late=N, but from both ends toward the middle
 *   lossy       one in a hundred is missing
 *   gap         the second is missing
 *   jumps       in steps of 30,000
 */
#ifndef SELFTESTS_ORDERS_H
#define SELFTESTS_ORDERS_H

#include "common/types.h"

/* After number 0, @block repeats, @stride higher each time. */
struct order {
	u32 *block;
	u32 length;
	u32 stride;
	u32 offset;
};

bool order_init(struct order *order, const char *name);
void order_free(struct order *order);

static inline u64 order_number(const struct order *order, u64 index)
{
	if (!index--)
		return 0;
	return 1 + order->offset + index / order->length * order->stride +
	       order->block[index % order->length];
}

#endif
