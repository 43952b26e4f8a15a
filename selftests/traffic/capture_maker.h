/* SPDX-License-Identifier: GPL-2.0 */
/* Writes frames (traffic/frames.h) as a capture, with no help from libpcap. */
#ifndef SELFTESTS_CAPTURE_MAKER_H
#define SELFTESTS_CAPTURE_MAKER_H

#include <stdio.h>

#include "traffic/frames.h"

#define MADE_EPOCH    (1700000000 * NSEC_PER_SEC)
#define MADE_FIRST_ID 0x1234

struct capture_maker {
	FILE *out;
	const char *link; /* ether (or NULL), raw, null, sll or sll2 */
	u32 snap;	  /* zero for whole packets */
	u32 interfaces;	  /* of a pcapng file, named eth0 and so on; else it has one, unnamed */
	bool pcapng, big_endian, microseconds;
};

/*
 * From 192.0.2.1 or 2001:db8::1, port 40000, to 198.51.100.1 or 3fff::1. The frame's leg is
 * added to the source address. Its length leaves out VLAN tags.
 */
struct made_packet {
	u64 time; /* since MADE_EPOCH */
	struct frame_spec frame;
	u32 flow; /* is added to the MACs and the source port, and to MADE_FIRST_ID for the id */
	bool keep_id; /* the id is the frame's stream */
	u8 to;	      /* is added to the destination addresses */
	u8 interface; /* from 0; in Linux's cooked header, 2 more */
	bool outgoing;
};

/* Both abort at a name that they do not know. With a fragment_size, all the pieces are added. */
void capture_begin(const struct capture_maker *maker);
void capture_add(const struct capture_maker *maker, const struct made_packet *packet);

#endif
