// SPDX-License-Identifier: GPL-2.0
#include "analysis/number_ranges.h"

#include <stdint.h>

#include "capture/digest.h"
#include "core/held.h"

static u64 tree_bytes(const struct number_range *tree)
{
	return tree ? tree->tree_bytes : 0;
}

static struct number_range *summed(struct number_range *range)
{
	range->tree_bytes = tree_bytes(range->left) + range->bytes + tree_bytes(range->right);
	return range;
}

/* Random enough, and it takes no room. */
static u64 priority(const struct number_range *range)
{
	return digest_add(digest_add(0, (uintptr_t)range), 0);
}

static struct number_range *join(struct number_range *low, struct number_range *high)
{
	if (!low || !high)
		return low ?: high;
	if (priority(low) > priority(high)) {
		low->right = join(low->right, high);
		return summed(low);
	}
	high->left = join(low, high->left);
	return summed(high);
}

static void split(struct number_range *tree, u64 number, struct number_range **low,
		  struct number_range **high)
{
	if (!tree) {
		*low = *high = NULL;
	} else if (reseq_before(tree->first, number)) {
		split(tree->right, number, &tree->right, high);
		*low = summed(tree);
	} else {
		split(tree->left, number, low, &tree->left);
		*high = summed(tree);
	}
}

void ranges_insert(struct number_range **tree, struct number_range *range)
{
	struct number_range *root = *tree;

	if (!root || priority(range) > priority(root)) {
		split(root, range->first, &range->left, &range->right);
		*tree = summed(range);
		return;
	}
	root->tree_bytes += range->bytes;
	ranges_insert(reseq_before(range->first, root->first) ? &root->left : &root->right, range);
}

void ranges_remove(struct number_range **tree, struct number_range *range)
{
	while (*tree != range) {
		struct number_range *root = *tree;

		root->tree_bytes -= range->bytes;
		tree = reseq_before(range->first, root->first) ? &root->left : &root->right;
	}
	*tree = join(range->left, range->right);
}

struct number_range *ranges_find(struct number_range *tree, u64 number, u64 *bytes)
{
	struct number_range *found = NULL;

	*bytes = 0;
	while (tree) {
		if (reseq_before(tree->last, number)) {
			tree = tree->right;
		} else {
			*bytes += tree->bytes + tree_bytes(tree->right);
			found = tree;
			tree = tree->left;
		}
	}
	return found;
}

struct number_range *ranges_lowest(struct number_range *tree)
{
	while (tree && tree->left)
		tree = tree->left;
	return tree;
}
