/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A selector as flower filters. One filter knows one port, one IP version and
 * either tagged or untagged frames, so a selector has up to eight variants. Each
 * holds the whole selector, which can thus be read back from any one of them.
 */
#ifndef RESEQ_NETLINK_FLOWER_H
#define RESEQ_NETLINK_FLOWER_H

#include <stdio.h>

#include "netlink/selector.h"
#include "netlink/socket.h"

#define FLOWER_VARIANTS 8

/* A bit for each variant that @selector needs. */
u8 flower_variants(const struct selector *selector);

/* Where a variant stands among a qdisc's filters. */
struct flower_place {
	u16 priority;
	u16 protocol;
	u32 handle;
};

struct flower_place flower_place(const struct selector *selector, u16 minor, int variant);

/* The content of TCA_OPTIONS, and the same in tc's words. */
void flower_put(struct nl_msg *message, const struct selector *selector, int variant, u32 classid);
void flower_print(FILE *out, const struct selector *selector, int variant);

struct flower_filter {
	struct selector selector;
	u16 minor;
	int variant;
};

/* Returns false if the filter does not stand where flower_place() would have put it. */
bool flower_read(const struct tcmsg *header, struct nlattr *options, struct flower_filter *filter);

#endif
