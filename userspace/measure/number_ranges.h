/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The numbers of a flow that have come, as runs of consecutive ones in a treap.
 * Each node sums the bytes beneath it, so that an RBO takes logarithmic time.
 */
#ifndef RESEQ_RUNS_H
#define RESEQ_RUNS_H

#include "common/types.h"

struct run {
	u64 first, last; /* unwrapped */
	u64 since;	 /* when @first, or a higher number, first came */
	u64 bytes;

	u64 tree_bytes;
	struct run *left, *right;
};

/* The run must touch no other. */
void runs_insert(struct run **tree, struct run *run);
void runs_remove(struct run **tree, struct run *run);

/* The run that holds @number or else the next above, or NULL; and the bytes from it upwards. */
struct run *runs_find(struct run *tree, u64 number, u64 *bytes);
struct run *runs_lowest(struct run *tree);

#endif
