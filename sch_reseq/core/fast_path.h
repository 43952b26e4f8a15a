/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The fast path, for a packet that is in order in a flow that holds nothing. The engine's stages
 * then come down to moving N. This is inline, so that a host pays no call for such a packet.
 */
#ifndef RESEQ_FAST_PATH_H
#define RESEQ_FAST_PATH_H

#include "state.h"
#include "tcp.h"

static __always_inline bool reseq_is_next(const struct reseq_engine *engine,
					  const struct reseq_flow *flow,
					  const struct reseq_reading *reading)
{
	/* An observer hears of every packet, so none takes the fast path. */
	return !reseq_is_observed(engine) &&
	       !reseq_distance(flow->rule, flow->buffer.next, reading->number) &&
	       !flow->held_packets && !(reading->flags & (RESEQ_SYN | RESEQ_FIN | RESEQ_RST)) &&
	       !reseq_ready_is_full(&engine->ready);
}

/* A pause lasts about a second at most, so the low bits of the time are enough to compare. */
static __always_inline bool reseq_fast_path_is_open(const struct reseq_flow *flow, u64 now)
{
	return now - flow->accepted_at <= flow->pause && (s32)(flow->fast_until - (u32)now) > 0;
}

/* For @count packets like that of @reading, as one @packet. */
static __always_inline void reseq_advance(struct reseq_engine *engine, struct reseq_flow *flow,
					  const struct reseq_reading *reading,
					  struct reseq_packet *packet, u32 count, u64 now)
{
	if (reading->flags & RESEQ_STAMPED && reseq_is_tcp(flow))
		reseq_tcp_note_departure(flow, reading->stamp);
	reseq_cb(packet)->word = 0;
	flow->buffer.next += reading->span * count;
	flow->accepted_at = now;
	flow_count(engine, flow, delivered, count);
	reseq_ready_add(&engine->ready, packet);
}

#endif
