/* SPDX-License-Identifier: GPL-2.0 */
/* Concave arrival curves: minima of token buckets, and sums of those. */
#ifndef RESEQ_CALCULUS_CURVE_H
#define RESEQ_CALCULUS_CURVE_H

#include "common/types.h"

/* burst + rate * t, in bytes and nanoseconds */
struct bucket {
	double burst, rate;
};

/* rate * [t - latency]+ */
struct service {
	double latency, rate;
};

/* The minimum of its buckets. All of these start as zeros, and are emptied by count = 0. */
struct curve {
	struct bucket *buckets;
	size_t count, capacity;
};

/* A sum of curves: its first bucket, and the times at which its rate drops. */
struct curve_sum {
	struct bucket first;
	struct bend {
		double time, drop;
	} * bends;
	size_t count, capacity;
};

/* The bucket after a jitter (Lemma 1). */
static inline struct bucket bucket_shift(struct bucket bucket, double jitter)
{
	return (struct bucket){ bucket.burst + bucket.rate * jitter, bucket.rate };
}

void curve_limit(struct curve *curve, struct bucket bucket);

/* Adds @curve, which is not empty, to @sum, and empties it. */
void curve_move_to_sum(struct curve *curve, struct curve_sum *sum);

/* Both limit @curve by @sum, whose last bucket is that of the long run. The second empties it. */
void curve_limit_by_sum(struct curve *curve, struct curve_sum *sum);
void curve_move_from_sum(struct curve *curve, struct curve_sum *sum);

/*
 * The delay bound of @arrivals at a FIFO server that offers the best of
 * @services, and keeps up in the long run. @scratch is empty, and stays so.
 */
double curve_delay(const struct curve *arrivals, const struct service *services, size_t count,
		   struct curve *scratch);

#endif
