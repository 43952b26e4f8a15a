// SPDX-License-Identifier: GPL-2.0
/*
 * The table is fixed, so sending allocates nothing and cannot fail. A stream that finds
 * no room shares the counter at its home, the first place that it looks in. Its numbers
 * then have gaps, which cost the listener time but no frame.
 *
 * A table outlives its link, and serves the next link that is made in the same namespace. If
 * that link counted from zero again, the listener would discard its frames as old copies.
 */
#include "counters.h"

#include <linux/if_ether.h>
#include <linux/jhash.h>
#include <linux/jiffies.h>
#include <linux/random.h>
#include <net/netns/generic.h>

#define COUNTERS   1024
#define PLACES	   8 /* that a stream may have, from its home on */
#define IDLE_AFTER (60 * HZ)

struct reseq_counter {
	u32 stream;  /* a hash of it, or zero if the counter is free */
	u32 used_at; /* in jiffies */
	atomic_t next;
};

struct reseq_counters {
	u32 secret;
	spinlock_t lock; /* for giving a counter to a stream */
	struct reseq_counter table[COUNTERS];

	/* While no link has it */
	struct hlist_node node;
	char last_link[IFNAMSIZ];
};

static unsigned int spare_tables_id;

/*
 * The tables of deleted links, with the latest first. Their number is at most that of the links
 * that once existed together.
 */
static struct hlist_head *spare_tables(const struct net *net)
{
	return net_generic(net, spare_tables_id);
}

/* The table of the last link with that name, or else of the last link that was deleted. */
static struct reseq_counters *find_spare(const struct net_device *dev)
{
	struct hlist_head *spares = spare_tables(dev_net(dev));
	struct reseq_counters *counters;

	hlist_for_each_entry(counters, spares, node)
		if (!strcmp(counters->last_link, dev->name))
			return counters;
	return hlist_entry_safe(spares->first, struct reseq_counters, node);
}

struct reseq_counters *reseq_counters_get(const struct net_device *dev)
{
	struct reseq_counters *counters = find_spare(dev);

	if (counters) {
		hlist_del(&counters->node);
		return counters;
	}
	counters = kvzalloc(sizeof(*counters), GFP_KERNEL_ACCOUNT);
	if (!counters)
		return NULL;
	counters->secret = get_random_u32();
	spin_lock_init(&counters->lock);
	return counters;
}

void reseq_counters_put(const struct net_device *dev, struct reseq_counters *counters)
{
	strscpy(counters->last_link, dev->name, IFNAMSIZ);
	hlist_add_head(&counters->node, spare_tables(dev_net(dev)));
}

static void __net_exit free_spare_tables(struct net *net)
{
	struct reseq_counters *counters;
	struct hlist_node *next;

	hlist_for_each_entry_safe(counters, next, spare_tables(net), node)
		kvfree(counters);
}

static struct pernet_operations spare_tables_ops = {
	.exit = free_spare_tables,
	.id = &spare_tables_id,
	.size = sizeof(struct hlist_head),
};

int __init reseq_counters_init(void)
{
	return register_pernet_subsys(&spare_tables_ops);
}

void reseq_counters_exit(void)
{
	unregister_pernet_subsys(&spare_tables_ops);
}

static struct reseq_counter *place(struct reseq_counters *counters, u32 stream, u32 step)
{
	return &counters->table[(stream + step) % COUNTERS];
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
	/* Another CPU that finds the counter by its stream must also see its number. */
	smp_store_release(&counter->stream, stream);
	return counter;
}

u32 reseq_counters_next(struct reseq_counters *counters, const u8 *destination, u32 vlans,
			u16 sequence)
{
	const u16 *address = (const u16 *)destination;
	u32 stream =
		jhash_3words((u32)address[0] << 16 | address[1], (u32)address[2] << 16 | sequence, vlans, counters->secret) ?:
			1;
	struct reseq_counter *counter = find(counters, stream);

	if (unlikely(!counter)) {
		spin_lock(&counters->lock);
		counter = find(counters, stream) ?: claim(counters, stream);
		spin_unlock(&counters->lock);
	}
	WRITE_ONCE(counter->used_at, jiffies);
	return atomic_fetch_inc(&counter->next);
}
