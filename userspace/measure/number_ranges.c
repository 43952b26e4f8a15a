// SPDX-License-Identifier: GPL-2.0
#include "measure/number_ranges.h"

#include <stdint.h>

#include "capture/digest.h"
#include "core/held.h"

static u64 tree_bytes(const struct run *tree)
{
	return tree ? tree->tree_bytes : 0;
}

static struct run *summed(struct run *run)
{
	run->tree_bytes = tree_bytes(run->left) + run->bytes + tree_bytes(run->right);
	return run;
}

/* Random enough, and it takes no room. */
static u64 priority(const struct run *run)
{
	return digest_add(digest_add(0, (uintptr_t)run), 0);
}

static struct run *join(struct run *low, struct run *high)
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

static void split(struct run *tree, u64 number, struct run **low, struct run **high)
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

void runs_insert(struct run **tree, struct run *run)
{
	struct run *root = *tree;

	if (!root || priority(run) > priority(root)) {
		split(root, run->first, &run->left, &run->right);
		*tree = summed(run);
		return;
	}
	root->tree_bytes += run->bytes;
	runs_insert(reseq_before(run->first, root->first) ? &root->left : &root->right, run);
}

void runs_remove(struct run **tree, struct run *run)
{
	while (*tree != run) {
		struct run *root = *tree;

		root->tree_bytes -= run->bytes;
		tree = reseq_before(run->first, root->first) ? &root->left : &root->right;
	}
	*tree = join(run->left, run->right);
}

struct run *runs_find(struct run *tree, u64 number, u64 *bytes)
{
	struct run *found = NULL;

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

struct run *runs_lowest(struct run *tree)
{
	while (tree && tree->left)
		tree = tree->left;
	return tree;
}
