/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The filters that lead a selector's packets to its class: one of our own classifier
 * or, where the module is too old to have that, up to eight of flower's.
 */
#ifndef RESEQ_NETLINK_FILTER_H
#define RESEQ_NETLINK_FILTER_H

#include "netlink/flower.h"
#include "netlink/inventory.h"

/* The variants below it are flower's. */
#define FILTER_NATIVE	FLOWER_VARIANTS
#define FILTER_VARIANTS (FILTER_NATIVE + 1)

/* A bit for each that @selector needs. None if an old module cannot have that selector. */
u16 filter_variants(const struct selector *selector, bool old_module);

/* Where a variant stands among a qdisc's filters. */
struct filter_place {
	const char *kind;
	u16 priority;
	u16 protocol;
	u32 handle;
};

struct filter_place filter_place(const struct selector *selector, u16 minor, int variant);

/* TCA_OPTIONS */
void filter_put(struct nl_msg *message, const struct selector *selector, int variant, u32 classid);

/* tc's words from "prio" on; to delete it, without its match and class. */
void filter_print(FILE *out, const struct selector *selector, u16 minor, int variant,
		  bool with_match);

struct own_filter {
	struct selector selector;
	u16 minor;
	int variant;
};

/* Returns false if the filter does not stand where filter_place() would have put it. */
bool filter_read(const struct tc_reply *reply, struct own_filter *filter);

#endif
