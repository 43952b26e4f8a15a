// SPDX-License-Identifier: GPL-2.0
/* Sleator and Tarjan's top-down splaying, which needs no parent links. */
#include "held.h"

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
 * Returns the new root: @number, or one of its two neighbours. *@above becomes the
 * neighbour above, if @number is absent and has one.
 */
static struct reseq_packet *splay(struct reseq_packet *tree, u64 number,
				  struct reseq_packet **above)
{
	struct reseq_packet sides = {}, *lower = &sides, *higher = &sides;

	while (held_number(tree) != number) {
		if (reseq_before(number, held_number(tree))) {
			if (tree->left && reseq_before(number, held_number(tree->left)))
				tree = rotate_right(tree);
			*above = tree;
			if (!tree->left)
				break;
			higher->left = tree;
			higher = tree;
			tree = tree->left;
		} else {
			if (tree->right && reseq_before(held_number(tree->right), number))
				tree = rotate_left(tree);
			if (!tree->right)
				break;
			lower->right = tree;
			lower = tree;
			tree = tree->right;
		}
	}
	lower->right = tree->left;
	higher->left = tree->right;
	tree->left = sides.right;
	tree->right = sides.left;
	return tree;
}

struct reseq_packet *reseq_held_find(struct reseq_packet *lowest, u64 number,
				     struct reseq_packet **above)
{
	struct reseq_packet *root, *unused;

	*above = NULL;
	if (!lowest || reseq_before(number, held_number(lowest))) {
		*above = lowest;
		return NULL;
	}
	if (!lowest->right)
		return lowest;
	root = splay(lowest->right, number, &unused);
	lowest->right = root;
	if (reseq_before(number, held_number(root))) {
		*above = root;
		if (!root->left)
			return lowest;
		root->left = splay(root->left, number, &unused);
		return root->left;
	}
	if (root->right)
		root->right = reseq_held_raise_lowest(root->right);
	*above = root->right;
	return root;
}

/* For held_insert(): the number is neither below the lowest nor above the highest. */
struct reseq_packet *reseq_held_insert_inside(struct reseq_packet *lowest,
					      struct reseq_packet *packet)
{
	struct reseq_packet *root, *above = NULL;
	u64 number = held_number(packet);

	if (held_number(lowest) == number)
		return NULL;
	root = splay(lowest->right, number, &above);
	lowest->right = root;
	if (held_number(root) == number)
		return NULL;
	if (root == above) {
		packet->left = root->left;
		packet->right = root;
		root->left = NULL;
	} else {
		packet->left = root;
		packet->right = root->right;
		root->right = NULL;
	}
	lowest->right = packet;
	return above;
}

/* splay() for the lowest number, which takes no comparisons. */
struct reseq_packet *reseq_held_raise_lowest(struct reseq_packet *tree)
{
	struct reseq_packet sides, *higher = &sides;

	while (tree->left) {
		tree = rotate_right(tree);
		if (!tree->left)
			break;
		higher->left = tree;
		higher = tree;
		tree = tree->left;
	}
	higher->left = tree->right;
	tree->right = sides.left;
	return tree;
}
