/* SPDX-License-Identifier: GPL-2.0 */
/*
 * "tcpdump -i any" shows a packet once for each interface that it crosses: the NIC,
 * a bridge or VLAN device above it, the ifb, the way out. Only the first counts.
 */
#ifndef RESEQ_SIGHTINGS_H
#define RESEQ_SIGHTINGS_H

#include "capture/link_layer.h"

/* To be given to free(). */
struct sightings *sightings_new(void);

/* @interface is 0 if the capture does not tell. */
bool sighting_is_first(struct sightings *sightings, const struct captured *packet, u32 interface,
		       bool outgoing);

#endif
