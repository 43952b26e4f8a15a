/* SPDX-License-Identifier: GPL-2.0 */
/*
 * "tcpdump -i any" shows a packet once for each interface that it crosses: the NIC,
 * a bridge or VLAN device above it, the ifb, the way out. Only the first counts.
 */
#ifndef RESEQ_CAPTURE_REPEAT_FILTER_H
#define RESEQ_CAPTURE_REPEAT_FILTER_H

#include "capture/link_layer.h"

/* To be given to free(). */
struct repeat_filter *repeat_filter_new(void);

/* @interface is 0 if the capture does not tell. */
bool repeat_filter_admits(struct repeat_filter *repeats, const struct captured *packet,
			  u32 interface, bool outgoing);

#endif
