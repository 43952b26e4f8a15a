// SPDX-License-Identifier: GPL-2.0
/* The tree of held packets: Sleator and Tarjan's top-down splaying, which needs no parent links. */
#include "held.h"

static bool goes_before(u64 number, u32 span, struct reseq_packet *packet)
{
	if (number != reseq_number(packet))
		return reseq_before(number, reseq_number(packet));
	return !span && reseq_cb(packet)->span;
}

static struct reseq_packet *rotate_right(struct reseq_packet *tree)
{
	struct reseq_packet *child = tree->left;

	tree->left = child->right;
	child->right = tree;
	return child;
}

static struct reseq_packet *rotate_left(struct reseq_packet *tree)
{
	struct reseq_packet *child = tree->right;

	tree->right = child->left;
	child->left = tree;
	return child;
}

/*
 * Splits what follows @lowest at the place of that @number and @span, and makes the last
 * packet of the lower part the root. Returns that packet, or @lowest if that part is empty.
 */
static struct reseq_packet *splay(struct reseq_packet *lowest, u64 number, u32 span)
{
	struct reseq_packet parts = {}, *lower = &parts, *higher = &parts, *before_lower = NULL;
	struct reseq_packet *tree = lowest->right, *root = lowest;

	while (tree) {
		if (goes_before(number, span, tree)) {
			if (tree->left && goes_before(number, span, tree->left))
				tree = rotate_right(tree);
			higher->left = tree;
			higher = tree;
			tree = tree->left;
		} else {
			if (tree->right && !goes_before(number, span, tree->right))
				tree = rotate_left(tree);
			before_lower = lower;
			lower->right = tree;
			root = tree;
			lower = tree;
			tree = tree->right;
		}
	}
	higher->left = NULL;
	if (!before_lower) {
		lowest->right = parts.left;
		return lowest;
	}
	before_lower->right = lower->left;
	lower->left = parts.right;
	lower->right = parts.left;
	lowest->right = root;
	return root;
}

struct reseq_packet *reseq_held_below(struct reseq_packet *held, u64 number, u32 span)
{
	if (!held || goes_before(number, span, held))
		return NULL;
	if (!goes_before(number, span, reseq_held_highest(held)))
		return reseq_held_highest(held);
	return splay(held, number, span);
}

/* Makes the lowest packet of @tree its root, and returns it. */
struct reseq_packet *reseq_held_raise_lowest(struct reseq_packet *tree)
{
	struct reseq_packet parts, *higher = &parts;

	while (tree->left) {
		tree = rotate_right(tree);
		if (!tree->left)
			break;
		higher->left = tree;
		higher = tree;
		tree = tree->left;
	}
	higher->left = tree->right;
	tree->right = parts.left;
	return tree;
}

static __always_inline bool is_due_after(struct reseq_packet *packet, struct reseq_packet *other)
{
	return reseq_cb(packet)->since > reseq_cb(other)->since ||
	       (unlikely(reseq_cb(other)->has_expiry) &&
		reseq_expiry(packet) > reseq_expiry(other));
}

/* Makes @packet due no later than @above. */
static __always_inline void inherit_deadline(struct reseq_packet *packet,
					     struct reseq_packet *above)
{
	if (unlikely(reseq_cb(above)->has_expiry))
		reseq_set_expiry(packet, min(reseq_expiry(packet), reseq_expiry(above)));
	if (reseq_cb(above)->since < reseq_cb(packet)->since)
		reseq_cb(packet)->since = reseq_cb(above)->since;
}

/* Makes the packets from @below down due no later than @packet. */
static noinline void hurry(struct reseq_packet *held, struct reseq_packet *below,
			   struct reseq_packet *packet)
{
	while (below && is_due_after(below, packet))
		below = reseq_held_below(held, reseq_number(below) - 1, 1);
	while ((below = reseq_held_above(held, below)) != packet)
		inherit_deadline(below, packet);
}

void reseq_held_insert(struct reseq_packet **held, struct reseq_packet *below,
		       struct reseq_packet *packet)
{
	struct reseq_packet *above = reseq_held_above(*held, below);

	packet->left = NULL;
	packet->right = above;
	if (below) {
		below->right = packet;
	} else {
		*held = packet;
		if (above) {
			packet->left = above->left;
			above->left = NULL;
		}
	}
	if (above)
		inherit_deadline(packet, above);
	else
		(*held)->left = packet;
	/*
	 * A new packet is due before lower ones only if it has waited on probation, or if its path
	 * has a short timeout.
	 */
	if (below && unlikely(is_due_after(below, packet)))
		hurry(*held, below, packet);
}
