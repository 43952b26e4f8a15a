/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that the core keeps of a packet. The host finds room for both parts in
 * its own packet, so nothing is allocated. Include host.h to get this file.
 */
#ifndef RESEQ_PACKET_H
#define RESEQ_PACKET_H

#define RESEQ_MAX_COST 0xffffffU

/* Links in a flow's tree of held packets; in a queue, @right is the next. */
struct reseq_packet {
	struct reseq_packet *right;
	struct reseq_packet *left;
};

/* What the engine took a packet for. It is final once the packet leaves or is discarded. */
enum reseq_judgement {
	RESEQ_AS_NUMBERED,
	RESEQ_COPY,
	RESEQ_TOO_LATE,
	RESEQ_STRAY,	  /* far ahead of numbers that went on without it */
	RESEQ_STRAGGLER,  /* far behind them, or from before a restart */
	RESEQ_UNNUMBERED, /* of a flow that does not count */
	RESEQ_NEW_LIFE,	  /* the sender has begun anew, with this or the last RESEQ_ALONE */
	RESEQ_ALONE,	  /* far off; the next packet tells whether the flow follows it */
};

struct reseq_note {
	u64 number; /* unwrapped */
	u64 since;  /* when it, or a higher number, first came: Theorem 1's min E_j */
	union {
		struct {
			u32 cost : 24; /* the memory charged for it; zero if it never waited */
			u32 keep : 1;  /* no rule may discard it */
			u32 path : 4;  /* whose timeout runs from @since: a path's, from 1 */
			u32 judgement : 3;
		};
		u32 word;
	};
} __packed __aligned(4);

#endif
