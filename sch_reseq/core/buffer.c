// SPDX-License-Identifier: GPL-2.0
/*
 * Algorithms 1 and 2 of Mohammadpour and Le Boudec, "On Packet Reordering in Time-Sensitive
 * Networks", appendix A. The comments on the right quote the paper's lines. The code differs
 * from them in three ways.
 *
 * The paper starts a timer for each packet. But a packet leaves no later than any higher
 * number, so by Theorem 1 its time is up T after the first arrival of it or a higher number.
 * held.h keeps that time for each packet. The lowest packet has the earliest, so the engine
 * needs one timer for the flow.
 *
 * A packet covers a span of numbers, so "p.id + 1" is the end of its span. A packet of span 0
 * uses no number. It leaves once the packets before it have left, and never moves N.
 *
 * The paper's network makes no duplicates. Here they are told apart from late packets.
 */
#include "buffer.h"

/* The paper's CHECK_BUFFER. The packets that it releases are taken out together. */
void reseq_buffer_check(struct reseq_buffer *buffer, struct reseq_list *released)
{
	struct reseq_packet *packet = buffer->held, *last = NULL;
	u64 next = buffer->next;

	while (packet && !reseq_before(next, reseq_number(packet))) { /* buf.contains(N) */
		if (reseq_before(next, reseq_end(packet)))
			next = reseq_end(packet); /* N = p.id + 1 */
		last = packet;
		packet = reseq_held_above(buffer->held, last);
	}
	if (!last)
		return;
	buffer->next = next;
	reseq_list_add_chain(released, buffer->held, last); /* release(p) */
	reseq_held_begin_at(&buffer->held, packet);
}

/* Lines 3 to 6 of Algorithm 1. @fits says whether buf.len() + p.len <= B. */
enum reseq_placement reseq_buffer_hold(struct reseq_buffer *buffer, struct reseq_packet *packet,
				       bool fits)
{
	u32 span = reseq_cb(packet)->span;
	struct reseq_packet *below = reseq_held_below(buffer->held, reseq_number(packet), span);

	if (below && span && !reseq_before(reseq_end(below), reseq_end(packet)))
		return RESEQ_BUFFER_DUPLICATE;
	if (!fits)
		return RESEQ_BUFFER_FULL;		 /* discard(p) */
	reseq_held_insert(&buffer->held, below, packet); /* buf.enqueue(p) */
	return RESEQ_BUFFER_HOLDS;
}

static bool is_in_history(const struct reseq_buffer *buffer, struct reseq_packet *packet)
{
	return buffer->next - reseq_number(packet) <= RESEQ_HISTORY;
}

/* Algorithm 1, for the arrival of @packet. If it is packet N, it leaves ahead of @released. */
enum reseq_placement reseq_buffer_receive(struct reseq_buffer *buffer, struct reseq_packet *packet,
					  bool fits, struct reseq_list *released)
{
	if (reseq_before(buffer->next, reseq_number(packet))) /* p.id > N */
		return reseq_buffer_hold(buffer, packet, fits);

	if (reseq_before(buffer->next, reseq_end(packet))) { /* p.id == N */
		buffer->next = reseq_end(packet);	     /* N = p.id + 1 */
		reseq_buffer_check(buffer, released);
		return RESEQ_BUFFER_NEXT;
	}
	if (!reseq_cb(packet)->span)
		return RESEQ_BUFFER_NEXT;

	if (is_in_history(buffer, packet) && /* p.id < N */
	    !reseq_history_missed(&buffer->history, reseq_number(packet)))
		return RESEQ_BUFFER_DUPLICATE;
	return RESEQ_BUFFER_LATE;
}

/*
 * Algorithm 2, for the timeout of packet @number. Whether or not that packet is held, N moves
 * up to it. Returns how many numbers were given up.
 */
u64 reseq_buffer_timeout(struct reseq_buffer *buffer, u64 number, struct reseq_list *released)
{
	u64 missing = 0;

	while (reseq_before(buffer->next, number)) { /* N <= pid */
		u64 present = number;

		if (buffer->held && reseq_before(reseq_number(buffer->held), number))
			present = reseq_number(buffer->held);
		missing += present - buffer->next;
		reseq_history_add_gap(&buffer->history, buffer->next, present);
		buffer->next = present; /* while !buf.contains(N): N = N + 1 */
		reseq_buffer_check(buffer, released);
	}
	return missing;
}

/* Sets N for a new sequence. No held packet may be below @first. */
void reseq_buffer_start(struct reseq_buffer *buffer, u64 first)
{
	buffer->next = first;
	reseq_history_start(&buffer->history, first);
}

/* Holds a packet that has waited elsewhere, and already counts against B. */
void reseq_buffer_adopt(struct reseq_buffer *buffer, struct reseq_packet *packet)
{
	reseq_held_insert(
		&buffer->held,
		reseq_held_below(buffer->held, reseq_number(packet), reseq_cb(packet)->span),
		packet);
}

/* Packet @number has left by itself, and no lower number is missing. */
void reseq_buffer_pass_over(struct reseq_buffer *buffer, u64 number, u32 span)
{
	if (reseq_before(buffer->next, number + span))
		buffer->next = number + span;
}

/* A late packet has passed, so another copy of it is a duplicate. */
void reseq_buffer_note_late(struct reseq_buffer *buffer, struct reseq_packet *packet)
{
	if (is_in_history(buffer, packet))
		reseq_history_mark(&buffer->history, reseq_number(packet), reseq_cb(packet)->span,
				   false);
}
