// SPDX-License-Identifier: GPL-2.0
/*
 * What a TCP segment's numbers stand for. A segment's span is its bytes, so the buffer orders
 * it like any other packet. This file follows the connection's start and end, and tells a
 * segment that is sent for the first time from a retransmission, by its timestamp (RFC 7323).
 * resent.h says why a retransmission then waits.
 */
#include "tcp.h"

#include "resent.h"

/* A segment that comes later than this after a gap was given up is a retransmission. */
#define MAX_LATENESS NSEC_PER_SEC

static u32 stamp_of(const struct reseq_reading *reading)
{
	return reading->flags & RESEQ_STAMPED ? reading->stamp : 0;
}

static void note_gap(struct reseq_flow *flow, u32 start, u32 stamp, u64 now)
{
	flow->tcp.gap_at = now;
	flow->tcp.gap_start = start;
	flow->tcp.gap_stamp = stamp;
}

void reseq_tcp_note_gap(struct reseq_flow *flow, struct reseq_packet *packet, u64 now)
{
	note_gap(flow, flow->buffer.next, reseq_cb_tail(packet)->stamp, now);
}

static void open_connection(struct reseq_flow *flow, const struct reseq_arrival *arrival,
			    struct reseq_move *move)
{
	const struct reseq_reading *reading = arrival->reading;

	move->kind = flow->tcp.is_open ? RESEQ_MOVE_RESYNC : RESEQ_MOVE_START;
	move->number = reading->number;
	flow->tcp = (struct reseq_connection){
		.syn = reading->number,
		.has_syn = !!(reading->flags & RESEQ_SYN),
		.awaits_data = !!(reading->flags & RESEQ_SYN),
		.is_joining = !(reading->flags & RESEQ_SYN) && arrival->table_was_full,
		.is_open = true,
	};
	note_gap(flow, reading->number, stamp_of(reading), arrival->now);
}

static bool is_within_window(const struct reseq_rule *rule, u32 a, u32 b)
{
	return min(a - b, b - a) <= rule->window;
}

/*
 * While the table was full, higher numbers of this connection may have passed unseen. To wait
 * for them would only delay the others. So for one T, N follows the highest number.
 */
static void join(struct reseq_flow *flow, const struct reseq_arrival *arrival,
		 struct reseq_move *move)
{
	if ((s32)(arrival->reading->number - flow->buffer.next) > 0) {
		move->kind = RESEQ_MOVE_START;
		move->number = arrival->reading->number;
	}
	flow->tcp.is_joining = arrival->now - flow->tcp.gap_at < arrival->timeout;
}

/* If segment N is sent again, it was lost. The held ones were sent first, and need wait no more. */
static bool resends_next(const struct reseq_flow *flow, const struct reseq_reading *reading)
{
	return flow->buffer.held && (u32)(flow->buffer.next - reading->number) < reading->span &&
	       stamp_of(reading) && reseq_cb_tail(flow->buffer.held)->stamp &&
	       (s32)(reading->stamp - reseq_cb_tail(flow->buffer.held)->stamp) > 0;
}

void reseq_tcp_follow(struct reseq_flow *flow, const struct reseq_arrival *arrival,
		      struct reseq_move *move)
{
	const struct reseq_reading *reading = arrival->reading;
	struct reseq_connection *tcp = &flow->tcp;
	bool had_jump = tcp->has_jump;
	u32 start = reading->number;

	if (reading->flags & RESEQ_RST) {
		tcp->was_reset = true;
		move->kind = RESEQ_MOVE_FLUSH;
		return;
	}
	if (!tcp->is_open || (reading->flags & RESEQ_SYN && (!tcp->has_syn || tcp->syn != start))) {
		open_connection(flow, arrival, move);
		return;
	}
	if (tcp->is_joining) {
		join(flow, arrival, move);
		return;
	}
	/* It takes two segments in a row, far from N and near each other, to move N there. */
	tcp->has_jump = !is_within_window(flow->rule, start, flow->buffer.next) &&
			!(reading->flags & RESEQ_SYN);
	if (tcp->has_jump && had_jump && is_within_window(flow->rule, start, tcp->jump))
		open_connection(flow, arrival, move);
	else if (resends_next(flow, reading))
		*move = (struct reseq_move){ RESEQ_MOVE_SKIP, .number = flow->buffer.next + 1 };
	tcp->jump = start;
}

/* A segment below N is late if it was sent before the one that ended the last gap. */
static bool is_late(const struct reseq_flow *flow, const struct reseq_arrival *arrival)
{
	const struct reseq_reading *reading = arrival->reading;
	s32 age = flow->tcp.gap_stamp - reading->stamp;

	if (!(reading->flags & RESEQ_STAMPED) || arrival->now - flow->tcp.gap_at > MAX_LATENESS)
		return false;
	/* Within one tick of the sender's clock, it is late if it lies in that gap. */
	return age ? age > 0 :
		     (s32)(reading->number - flow->tcp.gap_start) >= 0 && flow->counters.lost;
}

/* Whether the segment overlaps bytes that have come, or was sent after the segment above it. */
static bool is_resent(const struct reseq_flow *flow, struct reseq_packet *packet)
{
	struct reseq_packet *held = flow->buffer.held;
	struct reseq_packet *below = reseq_held_below(held, reseq_number(packet), 1);
	struct reseq_packet *above = reseq_held_above(held, below);

	if (reseq_before(reseq_number(packet), below ? reseq_end(below) : flow->buffer.next))
		return true;
	return above && (reseq_before(reseq_number(above), reseq_end(packet)) ||
			 reseq_sent_before(above, packet));
}

/* A retransmission has no turn to wait for once a segment as new as it has left. */
static bool has_turn(const struct reseq_flow *flow, const struct reseq_arrival *arrival)
{
	u32 stamp = stamp_of(arrival->reading), left = flow->tcp.left_stamp;

	return stamp && arrival->fits && (!left || (s32)(stamp - left) > 0);
}

static enum reseq_route classify_resent(struct reseq_flow *flow, struct reseq_list *resent,
					struct reseq_arrival *arrival)
{
	if (!has_turn(flow, arrival))
		return reseq_settle(arrival, RESEQ_IS_DUPLICATE);
	arrival->outcome = RESEQ_IS_DUPLICATE;
	reseq_cb(arrival->packet)->outcome = RESEQ_IS_DUPLICATE;
	reseq_resent_add(resent, arrival->packet);
	return RESEQ_TO_WAIT;
}

enum reseq_route reseq_tcp_classify(struct reseq_flow *flow, struct reseq_list *resent,
				    struct reseq_arrival *arrival)
{
	const struct reseq_reading *reading = arrival->reading;
	struct reseq_packet *packet = arrival->packet;
	u64 next = flow->buffer.next;

	arrival->number = next + (s32)(reading->number - next);
	reseq_cb(packet)->number = arrival->number;
	reseq_cb_tail(packet)->stamp = stamp_of(reading);
	if (reading->flags & RESEQ_RST)
		return reseq_settle(arrival, RESEQ_IS_BYPASS);
	if (flow->tcp.has_jump || reading->span > RESEQ_MAX_SPAN)
		return reseq_settle(arrival, RESEQ_IS_JUMP);
	if (reading->flags & RESEQ_SYN && arrival->number != next)
		return reseq_settle(arrival, RESEQ_IS_DUPLICATE);
	if (!reseq_before(next, reseq_end(packet))) {
		arrival->in_window = is_late(flow, arrival);
		return arrival->in_window ? reseq_settle(arrival, RESEQ_IS_LATE) :
					    classify_resent(flow, resent, arrival);
	}
	if (flow->tcp.awaits_data && !(reading->flags & RESEQ_SYN)) {
		flow->tcp.awaits_data = false;
		arrival->handshake = arrival->now - flow->tcp.gap_at;
	}
	if (reading->flags & RESEQ_FIN) {
		flow->tcp.has_fin = true;
		flow->tcp.fin_end = reseq_end(packet);
	}
	arrival->resent = is_resent(flow, packet);
	if (arrival->resent && reseq_before(next, arrival->number))
		return classify_resent(flow, resent, arrival);
	arrival->in_window = true;
	return RESEQ_TO_BUFFER;
}

/* After a loss the flow stays, so that what is sent again is not taken for new data. */
bool reseq_tcp_has_ended(const struct reseq_flow *flow)
{
	return flow->tcp.was_reset || (flow->tcp.has_fin && !flow->counters.lost &&
				       flow->tcp.fin_end == (u32)flow->buffer.next);
}
