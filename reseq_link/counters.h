/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A counter for each stream, which is a destination and its VLANs. That is how a
 * listener tells streams apart, and it would wait for numbers that another had used.
 */
#ifndef RESEQ_LINK_COUNTERS_H
#define RESEQ_LINK_COUNTERS_H

#include <linux/atomic.h>
#include <linux/spinlock.h>

#define RESEQ_COUNTERS 1024

struct reseq_counter {
	u32 stream;  /* a hash of it, or zero if the counter is free */
	u32 used_at; /* in jiffies */
	atomic_t next;
};

struct reseq_counters {
	u32 secret;
	spinlock_t lock; /* for giving a counter to a stream */
	struct reseq_counter table[RESEQ_COUNTERS];
};

void reseq_counters_init(struct reseq_counters *counters);

/* The stream's next number. Call it with bottom halves off. */
u32 reseq_counters_next(struct reseq_counters *counters, const u8 *destination, u32 vlans);

#endif
