// SPDX-License-Identifier: GPL-2.0
/*
 * What a TCP segment's numbers stand for. Only one that is sent for the first time, and
 * has overtaken others, waits. All else passes at once, for TCP to judge.
 */
#include "paths.h"

#define STAMP_MASK (BIT_ULL(RESEQ_STAMP_BITS) - 1)

/* The stamps that are kept wrap in four seconds. */
#define STAMP_LIFE NSEC_PER_SEC

static u32 next_byte(const struct reseq_flow *flow)
{
	return flow->next >> 32;
}

static u32 stamp_of(const struct reseq_reading *reading)
{
	return reading->flags & RESEQ_STAMPED ? reading->stamp & STAMP_MASK : 0;
}

/* Positive if the sender's clock read @a later than @b. */
static s32 compare_stamps(u32 a, u32 b)
{
	return (a - b) << (32 - RESEQ_STAMP_BITS);
}

static void note_gap(struct reseq_flow *flow, u32 stamp, u64 now)
{
	flow->tcp.gap_at = now;
	flow->tcp.gap_start = next_byte(flow);
	flow->tcp.gap_stamp = stamp;
}

/* Before the lowest gap is given up. */
void reseq_tcp_note_gap(struct reseq_flow *flow, u64 now)
{
	note_gap(flow, held_number(flow->held), now);
}

void reseq_tcp_begin(struct reseq_arrival *arrival)
{
	const struct reseq_reading *reading = arrival->reading;
	struct reseq_flow *flow = arrival->flow;

	flow->next = reading->number << 32;
	flow->tcp = (struct reseq_connection){
		.syn = reading->number,
		.has_syn = reading->flags & RESEQ_SYN,
	};
	note_gap(flow, stamp_of(reading), arrival->now);
	reseq_paths_restart(flow);
}

static void restart(struct reseq_arrival *arrival)
{
	reseq_release_all(arrival->engine, arrival->flow, arrival->now);
	flow_count(arrival->engine, arrival->flow, restarts, 1);
	reseq_tcp_begin(arrival);
	arrival->new_life = true;
}

static bool is_within_window(const struct reseq_rule *rule, u32 a, u32 b)
{
	return min(a - b, b - a) <= rule->window;
}

/* It takes two segments in a row, far from N and near each other, to move N there. */
static bool is_outlier(struct reseq_arrival *arrival)
{
	struct reseq_flow *flow = arrival->flow;
	u32 start = arrival->reading->number;
	bool second = flow->tcp.has_outlier;

	flow->tcp.has_outlier = !is_within_window(flow->rule, start, next_byte(flow));
	if (!flow->tcp.has_outlier)
		return false;
	if (second && is_within_window(flow->rule, start, flow->tcp.outlier)) {
		restart(arrival);
		return false;
	}
	flow->tcp.outlier = start;
	return true;
}

static enum reseq_verdict pass_resent(struct reseq_arrival *arrival)
{
	return reseq_receive_copy(arrival->engine, arrival->flow, arrival->packet);
}

/* It is late if it was sent before the segment that ended the last gap, and resent if after. */
static enum reseq_verdict receive_behind(struct reseq_arrival *arrival)
{
	const struct reseq_reading *reading = arrival->reading;
	struct reseq_flow *flow = arrival->flow;
	s32 age = compare_stamps(flow->tcp.gap_stamp, stamp_of(reading));
	bool in_gap = (s32)(reading->number - flow->tcp.gap_start) >= 0;

	if (!(reading->flags & RESEQ_STAMPED) || reading->flags & RESEQ_SYN ||
	    arrival->now - flow->tcp.gap_at > STAMP_LIFE || age < 0 ||
	    (!age && !(in_gap && flow->counters.lost)))
		return pass_resent(arrival);
	arrival->placed = true;
	arrival->number = reading->number << 32;
	return reseq_receive_late(arrival->engine, flow, arrival->packet);
}

/* Whether it overlaps a held segment, or was sent after the one above it. */
static bool is_resent(struct reseq_flow *flow, u64 number)
{
	struct reseq_packet *below, *above;
	u64 start = span_start(RESEQ_BYTES, number);

	if (!flow->held || !reseq_before(start, span_end(RESEQ_BYTES, held_highest(flow->held))))
		return false;
	below = reseq_held_find(flow->held, start | U32_MAX, &above);
	if (below && reseq_before(start, span_end(RESEQ_BYTES, held_number(below))))
		return true;
	return above && (compare_stamps(number, held_number(above)) > 0 ||
			 reseq_before(span_start(RESEQ_BYTES, held_number(above)),
				      span_end(RESEQ_BYTES, number)));
}

enum reseq_verdict reseq_tcp_receive(struct reseq_arrival *arrival)
{
	const struct reseq_reading *reading = arrival->reading;
	u32 start = reading->number, end = start + reading->span;
	struct reseq_flow *flow = arrival->flow;
	enum reseq_verdict verdict;
	u64 number;

	if (unlikely(reading->flags & RESEQ_RST)) {
		reseq_release_all(arrival->engine, flow, arrival->now);
		arrival->ends_flow = true;
		return reseq_pass(arrival->engine, arrival->packet);
	}
	if (unlikely(reading->flags & RESEQ_SYN)) {
		if (!flow->tcp.has_syn || flow->tcp.syn != start)
			restart(arrival);
		else if (start != next_byte(flow))
			return pass_resent(arrival);
	}
	if (unlikely(is_outlier(arrival) || reading->span > RESEQ_MAX_SPAN))
		return reseq_receive_alone(arrival->engine, flow, arrival->packet);
	if ((s32)(start - next_byte(flow)) <= 0) {
		if ((s32)(end - next_byte(flow)) <= 0)
			return receive_behind(arrival);
		arrival->resent = start != next_byte(flow);
		start = next_byte(flow);
	}
	if (unlikely(reading->flags & RESEQ_FIN)) {
		flow->tcp.has_fin = true;
		flow->tcp.fin_end = end;
	}
	number = (u64)start << 32 | (end - start) << RESEQ_STAMP_BITS | stamp_of(reading);
	arrival->resent |= is_resent(flow, number);
	if (arrival->resent && start != next_byte(flow))
		return pass_resent(arrival);
	verdict = reseq_receive(arrival, number);
	/* After a loss the flow stays, to tell that what comes again is no new data. */
	arrival->ends_flow =
		flow->tcp.has_fin && flow->tcp.fin_end == next_byte(flow) && !flow->counters.lost;
	return verdict;
}
