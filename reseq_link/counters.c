// SPDX-License-Identifier: GPL-2.0
/*
 * The table is fixed, so sending allocates nothing and cannot fail. A stream that finds
 * no room shares the counter at its home, the first place that it looks in. Its numbers
 * then have gaps, which cost the listener time but no frame.
 */
#include "counters.h"

#include <linux/if_ether.h>
#include <linux/jhash.h>
#include <linux/jiffies.h>
#include <linux/random.h>

#define PLACES	   8 /* that a stream may have, from its home on */
#define IDLE_AFTER (60 * HZ)

void reseq_counters_init(struct reseq_counters *counters)
{
	counters->secret = get_random_u32();
	spin_lock_init(&counters->lock);
}

static struct reseq_counter *place(struct reseq_counters *counters, u32 stream, u32 step)
{
	return &counters->table[(stream + step) % RESEQ_COUNTERS];
}

static struct reseq_counter *find(struct reseq_counters *counters, u32 stream)
{
	for (u32 step = 0; step < PLACES; step++) {
		struct reseq_counter *counter = place(counters, stream, step);

		/* Pairs with the store in claim(). */
		if (smp_load_acquire(&counter->stream) == stream)
			return counter;
	}
	return NULL;
}

/* A free counter, or else an idle one: the listener may still remember its stream. */
static struct reseq_counter *find_room(struct reseq_counters *counters, u32 stream)
{
	struct reseq_counter *idle = NULL;

	for (u32 step = 0; step < PLACES; step++) {
		struct reseq_counter *counter = place(counters, stream, step);

		if (!counter->stream)
			return counter;
		if ((s32)((u32)jiffies - READ_ONCE(counter->used_at)) > IDLE_AFTER)
			idle = counter;
	}
	return idle;
}

static struct reseq_counter *claim(struct reseq_counters *counters, u32 stream)
{
	struct reseq_counter *home = place(counters, stream, 0);
	struct reseq_counter *counter = find_room(counters, stream);

	if (!counter)
		return home;
	/* If the stream has been sharing, its numbers must not go back. */
	atomic_set(&counter->next, atomic_read(&home->next));
	WRITE_ONCE(counter->used_at, jiffies);
	/* Whoever finds the counter finds it set. */
	smp_store_release(&counter->stream, stream);
	return counter;
}

u32 reseq_counters_next(struct reseq_counters *counters, const u8 *destination, u32 vlans)
{
	u32 stream = jhash(destination, ETH_ALEN, counters->secret ^ vlans) ?: 1;
	struct reseq_counter *counter = find(counters, stream);

	if (unlikely(!counter)) {
		spin_lock(&counters->lock);
		counter = find(counters, stream) ?: claim(counters, stream);
		spin_unlock(&counters->lock);
	}
	WRITE_ONCE(counter->used_at, jiffies);
	return atomic_fetch_inc(&counter->next);
}
