/* SPDX-License-Identifier: GPL-2.0 */
/* A list of packets, first in, first out. One that is all zeroes is empty. */
#ifndef RESEQ_LIST_H
#define RESEQ_LIST_H

#include "host.h"

struct reseq_list {
	struct reseq_packet *first;
	struct reseq_packet *last;
};

/* Adds the packets from @first to @last, each of which has the next as its "right". */
static inline void reseq_list_add_chain(struct reseq_list *list, struct reseq_packet *first,
					struct reseq_packet *last)
{
	last->right = NULL;
	if (list->first)
		list->last->right = first;
	else
		list->first = first;
	list->last = last;
}

static inline void reseq_list_add(struct reseq_list *list, struct reseq_packet *packet)
{
	reseq_list_add_chain(list, packet, packet);
}

/* Returns NULL if the list is empty. */
static inline struct reseq_packet *reseq_list_take(struct reseq_list *list)
{
	struct reseq_packet *packet = list->first;

	if (packet)
		list->first = packet->right;
	return packet;
}

#endif
