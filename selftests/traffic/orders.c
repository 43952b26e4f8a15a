// SPDX-License-Identifier: GPL-2.0
#include "traffic/orders.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "rigs/statistics.h"
#include "traffic/random.h"

static void make_rising(struct order *order, u32 length, u32 stride)
{
	*order = (struct order){ xcalloc(length, sizeof(u32)), length, stride, 0 };
	for (u32 i = 0; i < length; i++)
		order->block[i] = i;
}

static void make_late(struct order *order, u32 held)
{
	make_rising(order, held + 1, held + 1);
	for (u32 i = 0; i <= held; i++)
		order->block[i] = i < held ? i + 1 : 0;
}

static void shuffle(u32 *values, u32 count)
{
	for (u64 seed = 1; count > 1; count--) {
		u32 other = random_below(&seed, count), value = values[count - 1];

		values[count - 1] = values[other];
		values[other] = value;
	}
}

/* One block, longer than any flood. Odd numbers take @skew longer, and each up to @jitter. */
static void make_delayed(struct order *order, u32 skew, u32 jitter)
{
	u32 length = 1 << 18;
	u64 *arrivals = xcalloc(length, sizeof(*arrivals)), seed = 1;

	make_rising(order, length, length);
	for (u32 i = 0; i < length; i++)
		arrivals[i] = (i + i % 2 * skew + random_below(&seed, jitter + 1ULL)) << 32 | i;
	qsort(arrivals, length, sizeof(*arrivals), compare_u64);
	for (u32 i = 0; i < length; i++)
		order->block[i] = (u32)arrivals[i];
	free(arrivals);
}

bool order_init(struct order *order, const char *name)
{
	u32 n = 1;

	if (!strcmp(name, "rising") || !strcmp(name, "gap")) {
		make_rising(order, 1, 1);
		order->offset = *name == 'g';
	} else if (!strcmp(name, "jumps")) {
		make_rising(order, 1, 30000);
	} else if (!strcmp(name, "lossy")) {
		make_rising(order, 99, 100);
	} else if (!strcmp(name, "swapped") || sscanf(name, "late=%u", &n) == 1) {
		make_late(order, n);
	} else if (sscanf(name, "shuffled=%u", &n) == 1) {
		make_late(order, n);
		shuffle(order->block, n);
	} else if (sscanf(name, "jitter=%u", &n) == 1) {
		make_delayed(order, 0, n);
	} else if (sscanf(name, "apart=%u", &n) == 1) {
		make_delayed(order, n, 0);
	} else if (sscanf(name, "zigzag=%u", &n) == 1) {
		make_late(order, n);
		for (u32 i = 0; i < n; i++)
			order->block[i] = i % 2 ? n - i / 2 : 1 + i / 2;
	} else if (sscanf(name, "falling=%u", &n) == 1 && n) {
		make_rising(order, n, n);
		for (u32 i = 0; i < n; i++)
			order->block[i] = n - 1 - i;
	} else {
		return false;
	}
	return true;
}

void order_free(struct order *order)
{
	free(order->block);
}
