/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that the core keeps of a packet. The host finds room for both parts in
 * its own packet, so nothing is allocated. Include host.h to get this file.
 */
#ifndef RESEQ_PACKET_H
#define RESEQ_PACKET_H

/* Links in a flow's tree of held packets; in the ready queue, @right is the next. */
struct reseq_packet {
	struct reseq_packet *right;
	struct reseq_packet *left;
};

struct reseq_note {
	u64 number; /* unwrapped */
	u64 since;  /* when it, or a higher number, first came: Theorem 1's min E_j */
	u32 cost;   /* the memory charged for it; zero if it never waited */
} __packed __aligned(4);

#endif
