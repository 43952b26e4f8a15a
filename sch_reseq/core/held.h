/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A set of held packets, sorted by number. Among packets with the same number, those of
 * span 0 come first, and the rest keep the order in which they were added.
 *
 * A packet leaves no later than any packet above it, so the set keeps each packet's
 * deadline at or before those of all higher packets. The lowest is thus the first to be due.
 *
 * The set is a splay tree, and is known by a pointer to its lowest packet. That packet's
 * right link leads to the tree of the others, and its left link to the highest packet.
 * Adding or taking at either end takes constant time, so behind a single gap the tree is
 * a list. Any other order costs logarithmic time, amortized.
 */
#ifndef RESEQ_HELD_H
#define RESEQ_HELD_H

#include "host.h"

/* Compares extended numbers, which may themselves wrap at 2^64. */
static inline bool reseq_before(u64 a, u64 b)
{
	return (s64)(a - b) < 0;
}

static inline u64 reseq_number(struct reseq_packet *packet)
{
	return reseq_cb(packet)->number;
}

/* The number that follows the packet's span. */
static inline u64 reseq_end(struct reseq_packet *packet)
{
	return reseq_number(packet) + reseq_cb(packet)->span;
}

/* Restores a time of which the control block has the low 48 bits. None is before @since. */
static inline u64 reseq_cb_time(struct reseq_packet *packet, u64 low_bits)
{
	u64 since = reseq_cb(packet)->since;

	return since + ((low_bits - since) & (BIT_ULL(48) - 1));
}

/* The time at which the timeout of the packet's path ends, or U64_MAX if it has none. */
static inline u64 reseq_expiry(struct reseq_packet *packet)
{
	if (likely(!reseq_cb(packet)->has_expiry))
		return U64_MAX;
	return reseq_cb_time(packet, reseq_cb_tail(packet)->expiry);
}

static inline void reseq_set_expiry(struct reseq_packet *packet, u64 time)
{
	reseq_cb(packet)->has_expiry = true;
	reseq_cb_tail(packet)->expiry = time;
}

/* The time before which the packet must not leave, or 0 if it has none. */
static inline u64 reseq_not_before(struct reseq_packet *packet)
{
	if (likely(!reseq_cb(packet)->has_not_before))
		return 0;
	return reseq_cb_time(packet, reseq_cb_tail(packet)->not_before);
}

static inline void reseq_set_not_before(struct reseq_packet *packet, u64 time)
{
	reseq_cb(packet)->has_not_before = true;
	reseq_cb_tail(packet)->not_before = time;
}

/* The last moment that the packet may stay, if the flow's timeout is @timeout. */
static inline u64 reseq_due(struct reseq_packet *packet, u64 timeout)
{
	return min(reseq_cb(packet)->since + timeout, reseq_expiry(packet));
}

static inline struct reseq_packet *reseq_held_highest(struct reseq_packet *held)
{
	return held->left;
}

/* Returns the last packet that would stand before a new one of that @number and @span, or NULL. */
struct reseq_packet *reseq_held_below(struct reseq_packet *held, u64 number, u32 span);

/* Adds @packet after @below, which reseq_held_below() has just returned for it. */
void reseq_held_insert(struct reseq_packet **held, struct reseq_packet *below,
		       struct reseq_packet *packet);

/* The same for a packet that is above all others, and is not due before them. */
static inline void reseq_held_append(struct reseq_packet **held, struct reseq_packet *packet)
{
	packet->left = NULL;
	packet->right = NULL;
	if (*held)
		reseq_held_highest(*held)->right = packet;
	else
		*held = packet;
	(*held)->left = packet;
}

struct reseq_packet *reseq_held_raise_lowest(struct reseq_packet *tree);

/*
 * Returns the packet after @below, or NULL if there is none. @below is NULL for the lowest
 * packet, or is what reseq_held_below() has just returned.
 */
static inline struct reseq_packet *reseq_held_above(struct reseq_packet *held,
						    struct reseq_packet *below)
{
	if (!below)
		return held;
	if (below->right && unlikely(below->right->left))
		below->right = reseq_held_raise_lowest(below->right);
	return below->right;
}

/* Takes out all packets below @lowest, which reseq_held_above() has reached and may be NULL. */
static inline void reseq_held_begin_at(struct reseq_packet **held, struct reseq_packet *lowest)
{
	if (lowest)
		lowest->left = reseq_held_highest(*held);
	*held = lowest;
}

/* Takes out the packet that reseq_held_above() would return, which must exist. */
static inline struct reseq_packet *reseq_held_take(struct reseq_packet **held,
						   struct reseq_packet *below)
{
	struct reseq_packet *packet = reseq_held_above(*held, below);

	if (below) {
		below->right = packet->right;
		if (!packet->right)
			(*held)->left = below;
		return packet;
	}
	reseq_held_begin_at(held, reseq_held_above(packet, packet));
	return packet;
}

#endif
