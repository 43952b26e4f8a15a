// SPDX-License-Identifier: GPL-2.0
/*
 * The engine takes a packet through these stages, once and in this order:
 *
 *  1. The host reads its number, key and flags (carrier.c).
 *  2. Deadlines that have passed are applied, and the packet's flow is found (table.c).
 *  3. It is classified (sequence.c, or tcp.c).
 *  4. It goes to the buffer, if it is in the window (buffer.c, the paper's Algorithm 1).
 *  5. It is observed (paths.c, adapt.c and talkers.c).
 *  6. What is due is released (release.c), and the flow's timer is set.
 *
 * A timeout enters at stage 6. Only this file calls the other parts. They return decisions,
 * and never release or count a packet: finish() in departure.h does that for all of them.
 *
 * Most packets are in order, in a flow that holds nothing. fast_path.h deals with those.
 */
#include "engine.h"

#include "departure.h"
#include "sequence.h"

/* The fast path closes, and a flow's usual pause fades, after each period of about a second. */
#define PERIOD_SHIFT 30

/* For packets that the buffer has released. */
static __always_inline void finish_all(struct reseq_engine *engine, struct reseq_flow *flow,
				       struct reseq_list *list, u64 now)
{
	struct reseq_packet *packet;

	if (!list->first || likely(!flow->rule->times_release && !reseq_is_observed(engine) &&
				   depart_together(engine, flow, list, now)))
		return;
	while ((packet = reseq_list_take(list)))
		finish(engine, flow, packet, now);
}

/* Moving N by other means than an arrival */

static __always_inline void skip_to(struct reseq_engine *engine, struct reseq_flow *flow,
				    u64 number, u64 now)
{
	struct reseq_list released = {};
	u64 missing = reseq_buffer_timeout(&flow->buffer, number, &released);

	/* Bytes do not tell how many segments they made, so a gap in TCP counts as one. */
	flow_count(engine, flow, lost, reseq_is_tcp(flow) ? !!missing : missing);
	report(engine, RESEQ_EVENT_GAP, flow, NULL, number, missing, now);
	finish_all(engine, flow, &released, now);
}

static void release_run(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	struct reseq_list released = {};

	reseq_buffer_check(&flow->buffer, &released);
	finish_all(engine, flow, &released, now);
}

/* Gives up the gap below @packet, which is the lowest that is held, or has just arrived. */
static void skip_gap(struct reseq_engine *engine, struct reseq_flow *flow,
		     struct reseq_packet *packet, u64 now)
{
	if (reseq_is_tcp(flow))
		reseq_tcp_note_gap(flow, packet, now);
	if (flow->rule->least_timeout)
		reseq_adapt_note_gap(&reseq_extras_of(engine, flow)->adapt, reseq_cb(packet)->since,
				     now);

	if (!reseq_before(flow->buffer.next, reseq_number(packet))) {
		/* The flow was waiting at its start, and N was only the first number seen. */
		reseq_buffer_start(&flow->buffer, reseq_number(packet));
		release_run(engine, flow, now);
	} else if (reseq_cb(packet)->span) {
		skip_to(engine, flow, reseq_number(packet), now);
	} else {
		finish(engine, flow, reseq_held_take(&flow->buffer.held, NULL), now);
	}
}

static void restart_paths(struct reseq_engine *engine, const struct reseq_flow *flow)
{
	if (flow->rule->observes_paths)
		reseq_paths_restart(&reseq_extras_of(engine, flow)->paths);
}

static void move_next(struct reseq_engine *engine, struct reseq_flow *flow,
		      const struct reseq_move *move, u64 now)
{
	struct reseq_buffer *buffer = &flow->buffer;
	bool resync = move->kind == RESEQ_MOVE_RESYNC;

	if (move->kind == RESEQ_MOVE_JUMP) {
		skip_to(engine, flow, move->number, now);
	} else {
		while (buffer->held &&
		       (move->kind != RESEQ_MOVE_SKIP || reseq_before(buffer->next, move->number)))
			skip_gap(engine, flow, buffer->held, now);
	}
	if (reseq_is_tcp(flow) && (resync || move->kind == RESEQ_MOVE_FLUSH))
		finish_resent(engine, flow, NULL, now);
	if (resync || move->kind == RESEQ_MOVE_START) {
		reseq_buffer_start(buffer, move->number);
		restart_paths(engine, flow);
		flow_count(engine, flow, restarts, resync);
		report(engine, resync ? RESEQ_EVENT_RESYNC : RESEQ_EVENT_START, flow, NULL,
		       move->number, .now = now);
	}
	if (move->span)
		reseq_buffer_pass_over(buffer, move->number, move->span);
}

static noinline void make_move(struct reseq_engine *engine, struct reseq_flow *flow,
			       struct reseq_move *move, u64 now)
{
	struct reseq_buffer *buffer = &flow->buffer;
	struct reseq_packet *packet;

	if (move->was_stray) {
		flow_count(engine, flow, strays, 1);
		restart_paths(engine, flow);
		report(engine, RESEQ_EVENT_STRAY, flow, .now = now);
	}
	if (move->kind)
		move_next(engine, flow, move, now);
	while ((packet = reseq_list_take(&move->packets))) {
		if (reseq_cb(packet)->outcome == RESEQ_IS_IN_ORDER)
			reseq_buffer_adopt(buffer, packet);
		else
			finish(engine, flow, packet, now);
	}
	if (move->kind)
		release_run(engine, flow, now);
	*move = (struct reseq_move){};
}

/* Carries out a decision of sequence.c or tcp.c, and clears it. */
static __always_inline void apply(struct reseq_engine *engine, struct reseq_flow *flow,
				  struct reseq_move *move, u64 now)
{
	if (unlikely(move->kind || move->was_stray || move->packets.first))
		make_move(engine, flow, move, now);
}

/* For a flow that has jumped. Returns true if @packet confirms the jump, so that N has moved. */
static noinline bool settle_jump(struct reseq_engine *engine, struct reseq_flow *flow,
				 struct reseq_packet *packet, u64 now)
{
	struct reseq_move move = {};
	bool is_confirmed;

	reseq_sequence_settle_jump(flow, reseq_number(packet), reseq_cb(packet)->span, now, &move);
	is_confirmed = move.kind;
	apply(engine, flow, &move, now);
	return is_confirmed;
}

/*
 * Gives up the gap below @packet, unless that packet is too far ahead to be believed by itself.
 * In that case this returns false, and the caller lets the packet leave without moving N.
 */
static __always_inline bool end_gap(struct reseq_engine *engine, struct reseq_flow *flow,
				    struct reseq_packet *packet, u64 now)
{
	flow->fast_until = now;
	if (!reseq_is_tcp(flow)) {
		if (unlikely(flow->sequence.state == RESEQ_JUMPED) &&
		    settle_jump(engine, flow, packet, now))
			return true;
		if (reseq_sequence_jumps(flow, packet, now))
			return false;
	}
	skip_gap(engine, flow, packet, now);
	return true;
}

static void end_lowest_gap(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	if (!end_gap(engine, flow, flow->buffer.held, now))
		finish(engine, flow, reseq_held_take(&flow->buffer.held, NULL), now);
}

/* Stage 6, for a timeout */

/* Ends the wait of the first retransmission, or first that of segments which were sent before it. */
static void end_turn(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	struct reseq_list *resent = &reseq_extras_of(engine, flow)->resent;

	if (flow->buffer.held && reseq_sent_before(flow->buffer.held, resent->first))
		end_lowest_gap(engine, flow, now);
	else
		finish_in_time(engine, flow, reseq_list_take(resent), now);
}

static noinline void end_probation(struct reseq_engine *engine, struct reseq_flow *flow,
				   u64 timeout, u64 now)
{
	struct reseq_move move = {};

	reseq_sequence_judge(flow, timeout, now, &move);
	apply(engine, flow, &move, now);
}

/* A timeout uses its deadline as the time, so that a late timer changes no result. */
void reseq_timeout(struct reseq_engine *engine)
{
	struct reseq_flow *flow = reseq_timer_first(&engine->timers);
	u64 now = flow->deadline, timeout = reseq_timeout_of(engine, flow);
	bool timed_out = false;

	engine->cause = RESEQ_BY_TIMEOUT;
	while (!reseq_is_tcp(flow) && due(flow->sequence.probation, timeout) <= now)
		end_probation(engine, flow, timeout, now);
	while (due(flow->buffer.held, timeout) <= now) {
		/* The wait at the start may end with nothing missing. */
		timed_out |= reseq_before(flow->buffer.next, reseq_number(flow->buffer.held)) &&
			     reseq_cb(flow->buffer.held)->span;
		end_lowest_gap(engine, flow, now);
	}
	while (reseq_is_tcp(flow) && due(first_outside(engine, flow), timeout) <= now)
		end_turn(engine, flow, now);
	flow_count(engine, flow, timeouts, timed_out);
	conclude(engine, flow, now);
}

/* Stage 5 */

static noinline void observe_paths(struct reseq_engine *engine, struct reseq_flow *flow,
				   const struct reseq_arrival *arrival)
{
	struct reseq_extras *extras = reseq_extras_of(engine, flow);
	const struct reseq_rule *rule = flow->rule;

	flow->fast_until = arrival->now;
	engine->totals.path_faults += reseq_paths_observe(&extras->paths, flow, arrival);
	if (rule->least_timeout && arrival->in_window && !arrival->resent)
		reseq_adapt_observe(&extras->adapt, &engine->extras->estimates, flow, arrival,
				    reseq_paths_duplicate_lag(&extras->paths, arrival));
	engine->cause = RESEQ_BY_PATHS;
	while (flow->buffer.held &&
	       reseq_paths_have_reached(&extras->paths, rule, reseq_number(flow->buffer.held),
					arrival->now))
		end_lowest_gap(engine, flow, arrival->now);
}

static __always_inline void seek_talkers(struct reseq_engine *engine, const struct reseq_flow *flow,
					 const struct reseq_arrival *arrival)
{
	if (unlikely(flow->rule->seeks_talkers))
		reseq_talkers_observe(&engine->talker_probes[reseq_probe_of(engine, flow)], flow,
				      arrival);
}

/* Stage 4 */

/* The usual pause follows the longest recent one. One long silence does little to it. */
static __always_inline void note_accepted(struct reseq_engine *engine, struct reseq_flow *flow,
					  u64 now)
{
	u64 pause = now - flow->accepted_at;

	if (unlikely((now ^ flow->accepted_at) >> PERIOD_SHIFT))
		flow->pause -= flow->pause / 4;
	if (unlikely(pause > flow->pause)) {
		flow->pause =
			min3(pause, 2ULL * flow->pause + 8 * NSEC_PER_MSEC, BIT_ULL(PERIOD_SHIFT));
		flow->counters.resumptions += pause >= flow->rule->idle;
		engine->totals.resumptions += pause >= flow->rule->idle;
	}
	flow->accepted_at = now;
}

static __always_inline void note_rto(struct reseq_engine *engine, struct reseq_flow *flow,
				     struct reseq_arrival *arrival)
{
	arrival->rto = arrival->now - reseq_cb(arrival->packet)->since;
	flow_raise(engine, flow, max_rto, arrival->rto);
}

static __always_inline enum reseq_placement place(struct reseq_flow *flow,
						  const struct reseq_arrival *arrival,
						  bool starting, struct reseq_list *released)
{
	if (unlikely(starting))
		return reseq_buffer_hold(&flow->buffer, arrival->packet, arrival->fits);
	return reseq_buffer_receive(&flow->buffer, arrival->packet, arrival->fits, released);
}

/*
 * For a packet that does not fit. This ends the wait at the flow's start, and then gives up
 * the lowest gaps until the packet fits, if the rule allows that.
 */
static noinline enum reseq_placement make_room(struct reseq_engine *engine, struct reseq_flow *flow,
					       struct reseq_arrival *arrival, bool starting,
					       struct reseq_list *released)
{
	enum reseq_placement placement = RESEQ_BUFFER_FULL;
	struct reseq_packet *packet = arrival->packet;
	struct reseq_buffer *buffer = &flow->buffer;
	struct reseq_move move = {};
	u64 now = arrival->now;
	/* With nothing held there is no timer, so only an arrival can end the gap. */
	bool stuck = !buffer->held && now - flow->accepted_at >= flow->rule->timeout;

	engine->cause = RESEQ_BY_ROOM;
	while (placement == RESEQ_BUFFER_FULL) {
		if (!reseq_is_tcp(flow) && reseq_sequence_make_room(flow, &move)) {
			apply(engine, flow, &move, now);
		} else if (!flow->rule->overflow_flush && !stuck && !starting &&
			   !must_keep(flow, packet)) {
			arrival->outcome = RESEQ_IS_OVERFLOW;
			break;
		} else if (buffer->held &&
			   reseq_before(reseq_number(buffer->held), arrival->number)) {
			end_lowest_gap(engine, flow, now);
			starting = false;
		} else if (end_gap(engine, flow, packet, now)) {
			starting = false;
		} else {
			arrival->outcome = RESEQ_IS_JUMP;
			break;
		}
		arrival->fits = has_room(engine, flow, packet);
		placement = place(flow, arrival, starting, released);
	}
	return placement;
}

/* A duplicate that must not be discarded waits behind its original, as a packet of span 0. */
static noinline bool hold_duplicate(struct reseq_flow *flow, const struct reseq_arrival *arrival)
{
	struct reseq_packet *packet = arrival->packet, *held = flow->buffer.held;
	struct reseq_cb *cb = reseq_cb(packet);

	if (!must_keep(flow, packet) || !held || reseq_before(cb->number, reseq_number(held)))
		return false;
	cb->number += cb->span;
	cb->span = 0;
	cb->outcome = RESEQ_IS_DUPLICATE;
	return reseq_buffer_hold(&flow->buffer, packet, arrival->fits) == RESEQ_BUFFER_HOLDS;
}

static enum reseq_verdict finish_arrival(struct reseq_engine *engine, struct reseq_flow *flow,
					 const struct reseq_arrival *arrival)
{
	reseq_cb(arrival->packet)->outcome = arrival->outcome;
	return finish(engine, flow, arrival->packet, arrival->now);
}

static __always_inline enum reseq_verdict buffer_arrival(struct reseq_engine *engine,
							 struct reseq_flow *flow,
							 struct reseq_arrival *arrival,
							 bool starting)
{
	struct reseq_packet *packet = arrival->packet, *lowest = flow->buffer.held;
	struct reseq_list released = {};
	enum reseq_placement placement = place(flow, arrival, starting, &released);
	enum reseq_verdict verdict;

	if (unlikely(placement == RESEQ_BUFFER_FULL && reseq_cb(packet)->span)) {
		placement = make_room(engine, flow, arrival, starting, &released);
		lowest = released.first ?: flow->buffer.held;
	}
	switch (placement) {
	case RESEQ_BUFFER_HOLDS:
		note_accepted(engine, flow, arrival->now);
		note_rto(engine, flow, arrival);
		return hold(engine, flow, packet, arrival->now);
	case RESEQ_BUFFER_NEXT:
		if (lowest)
			reseq_cb(packet)->since = reseq_cb(lowest)->since;
		note_accepted(engine, flow, arrival->now);
		note_rto(engine, flow, arrival);
		break;
	case RESEQ_BUFFER_DUPLICATE:
		arrival->outcome = RESEQ_IS_DUPLICATE;
		if (unlikely(flow->rule->path_delay_count))
			reseq_release_note_duplicate(release_of(engine, flow), &flow->buffer,
						     packet, arrival->delay_index);
		if (hold_duplicate(flow, arrival))
			return hold(engine, flow, packet, arrival->now);
		break;
	case RESEQ_BUFFER_LATE:
		arrival->outcome = RESEQ_IS_LATE;
		break;
	case RESEQ_BUFFER_FULL:
		break;
	}
	verdict = finish_arrival(engine, flow, arrival);
	if (placement == RESEQ_BUFFER_LATE && verdict <= RESEQ_HELD)
		reseq_buffer_note_late(&flow->buffer, packet);
	finish_all(engine, flow, &released, arrival->now);
	return verdict;
}

/* Stage 3 */

static noinline enum reseq_route classify(struct reseq_engine *engine, struct reseq_flow *flow,
					  struct reseq_arrival *arrival)
{
	struct reseq_move move = {};
	enum reseq_route route;

	flow->fast_until = arrival->now;
	arrival->timeout = reseq_timeout_of(engine, flow);
	engine->cause = RESEQ_BY_SENDER;
	arrival->table_was_full =
		reseq_table_was_full(&engine->table, arrival->timeout, arrival->now);
	if (reseq_is_tcp(flow))
		reseq_tcp_follow(flow, arrival, &move);
	else
		reseq_sequence_follow(flow, arrival, &move);
	apply(engine, flow, &move, arrival->now);

	arrival->fits = has_room(engine, flow, arrival->packet);
	if (reseq_is_tcp(flow))
		return reseq_tcp_classify(flow, &reseq_extras_of(engine, flow)->resent, arrival);
	route = reseq_sequence_classify(flow, arrival, &move);
	apply(engine, flow, &move, arrival->now);
	return route;
}

/* Gives the packet the timeout and the delay of its path. */
static noinline void time_by_path(const struct reseq_rule *rule, struct reseq_arrival *arrival)
{
	u32 i = reseq_path_index(rule, arrival, rule->path_timeouts, rule->path_timeout_count);
	u64 delay = 0;

	if (i < rule->path_timeout_count && rule->path_timeouts[i].timeout < rule->timeout)
		reseq_set_expiry(arrival->packet, arrival->now + rule->path_timeouts[i].timeout);
	i = reseq_path_index(rule, arrival, rule->path_delays, rule->path_delay_count);
	if (i < rule->path_delay_count)
		delay = rule->path_delays[i].timeout;
	reseq_set_not_before(arrival->packet, arrival->now + delay);
	arrival->delay_index = i;
}

static __always_inline void begin_cb(const struct reseq_arrival *arrival)
{
	const struct reseq_reading *reading = arrival->reading;
	struct reseq_cb *cb = reseq_cb(arrival->packet);

	cb->since = arrival->now;
	cb->word = 0;
	cb->span = reading->span;
	/* The rest of a datagram has passed already, and a retransmission was asked for. */
	if (unlikely(reading->flags & (RESEQ_FRAGMENT | RESEQ_RESENT)))
		cb->keep = true;
	if (unlikely(reading->flags & RESEQ_TIMED))
		reseq_set_expiry(arrival->packet, arrival->now + reading->timeout);
}

/* Stages 3 to 6. */
static noinline enum reseq_verdict receive_numbered(struct reseq_engine *engine,
						    struct reseq_flow *flow,
						    const struct reseq_reading *reading,
						    struct reseq_packet *packet, u64 now)
{
	struct reseq_arrival arrival = {
		.reading = reading,
		.packet = packet,
		.now = now,
		.fits = has_room(engine, flow, packet),
		.resent = reading->flags & RESEQ_RESENT,
	};
	bool tcp = reseq_is_tcp(flow);
	bool plain = !tcp && reseq_sequence_is_plain(flow, reading, &arrival.number);
	enum reseq_route route = RESEQ_TO_BUFFER;
	enum reseq_verdict verdict;

	begin_cb(&arrival);
	if (unlikely(flow->rule->path_by) &&
	    (flow->rule->path_timeout_count || flow->rule->path_delay_count))
		time_by_path(flow->rule, &arrival);
	if (likely(plain)) {
		reseq_cb(packet)->number = arrival.number;
		arrival.in_window = true;
	} else {
		route = classify(engine, flow, &arrival);
	}

	engine->cause = RESEQ_BY_ARRIVAL;
	if (route == RESEQ_TO_WAIT)
		verdict = hold(engine, flow, packet, now);
	else if (route == RESEQ_TO_FINISH)
		verdict = finish_arrival(engine, flow, &arrival);
	else
		verdict = buffer_arrival(engine, flow, &arrival, route == RESEQ_TO_START);

	if (unlikely(!tcp && (!plain || arrival.outcome != RESEQ_IS_IN_ORDER))) {
		struct reseq_move move = {};

		flow->fast_until = now;
		engine->cause = RESEQ_BY_SENDER;
		reseq_sequence_observe(flow, &arrival, &move);
		apply(engine, flow, &move, now);
	}
	if (flow->rule->observes_paths)
		observe_paths(engine, flow, &arrival);
	seek_talkers(engine, flow, &arrival);

	conclude(engine, flow, now);
	return verdict;
}

/* A transmitter that is stuck must not move its flow, so its repeats skip all other stages. */
static bool discard_repeat(struct reseq_engine *engine, struct reseq_flow *flow,
			   const struct reseq_reading *reading, struct reseq_packet *packet,
			   u64 now)
{
	struct reseq_arrival arrival = {
		.reading = reading,
		.packet = packet,
		.now = now,
		.outcome = RESEQ_IS_REPEAT,
	};

	begin_cb(&arrival);
	if (must_keep(flow, packet) ||
	    !reseq_paths_note_repeat(&reseq_extras_of(engine, flow)->paths, flow->rule, &arrival))
		return false;
	reseq_cb(packet)->number = reading->number;
	seek_talkers(engine, flow, &arrival);
	finish_arrival(engine, flow, &arrival);
	return true;
}

/* For a packet whose number depends on what its flow has brought before (renumber.c). */
static noinline enum reseq_verdict receive_renumbered(struct reseq_engine *engine,
						      struct reseq_flow *flow,
						      const struct reseq_reading *reading,
						      struct reseq_packet *packet, u64 now)
{
	const struct reseq_rule *rule = flow->rule;
	struct reseq_reading renumbered = *reading;

	if (rule->renumbers)
		renumbered.number = rule->carrier->renumber(
			&reseq_extras_of(engine, flow)->renumbering, rule, reading, now);
	else if (flow->sequence.state != RESEQ_NEW)
		renumbered.number = reseq_resolve_number(rule, reading, flow->buffer.next);
	return receive_numbered(engine, flow, &renumbered, packet, now);
}

/* For a packet that may be a repeat, or whose number is not yet final. */
static noinline enum reseq_verdict receive_with_history(struct reseq_engine *engine,
							struct reseq_flow *flow,
							const struct reseq_reading *reading,
							struct reseq_packet *packet, u64 now)
{
	if (flow->rule->path_by && discard_repeat(engine, flow, reading, packet, now))
		return RESEQ_DUPLICATE;
	if (flow->rule->renumbers || reading->flags & RESEQ_AMBIGUOUS)
		return receive_renumbered(engine, flow, reading, packet, now);
	return receive_numbered(engine, flow, reading, packet, now);
}

static __always_inline enum reseq_verdict receive(struct reseq_engine *engine,
						  struct reseq_flow *flow,
						  const struct reseq_reading *reading,
						  struct reseq_packet *packet, u64 now)
{
	if (unlikely(flow->rule->path_by || flow->rule->renumbers ||
		     reading->flags & RESEQ_AMBIGUOUS))
		return receive_with_history(engine, flow, reading, packet, now);
	return receive_numbered(engine, flow, reading, packet, now);
}

/* The packets that the fast path does not take */

/*
 * The two commonest packets that are out of order are one that is the highest so far, and packet N
 * when others wait for it. Unless the rule needs every stage, those two skip stages 3 and 5.
 */
enum reseq_verdict reseq_receive_other(struct reseq_engine *engine, struct reseq_flow *flow,
				       const struct reseq_reading *reading,
				       struct reseq_packet *packet, u64 now)
{
	struct reseq_buffer *buffer = &flow->buffer;
	struct reseq_packet *lowest = buffer->held;
	struct reseq_cb *cb = reseq_cb(packet);
	struct reseq_list released = {};
	enum reseq_verdict verdict;
	u64 number;

	if (unlikely(flow->rule->needs_all_stages || reading->flags ||
		     !reseq_sequence_is_plain(flow, reading, &number)))
		return receive(engine, flow, reading, packet, now);
	cb->number = number;
	cb->since = now;
	cb->word = 0;
	cb->span = reading->span;
	engine->cause = RESEQ_BY_ARRIVAL;

	if (number != buffer->next) {
		if (unlikely(reseq_before(number, reseq_buffer_end(buffer)) ||
			     !has_room(engine, flow, packet)))
			return receive(engine, flow, reading, packet, now);
		reseq_held_append(&buffer->held, packet);
		note_accepted(engine, flow, now);
		verdict = hold(engine, flow, packet, now);
		if (lowest && !flow->rule->times_release)
			return verdict;
	} else {
		if (lowest)
			cb->since = reseq_cb(lowest)->since;
		buffer->next = reseq_end(packet);
		reseq_buffer_check(buffer, &released);
		note_accepted(engine, flow, now);
		flow_raise(engine, flow, max_rto, now - cb->since);
		verdict = finish(engine, flow, packet, now);
		finish_all(engine, flow, &released, now);
	}
	conclude(engine, flow, now);
	return verdict;
}

/* Returns true if no stage needs to see packet N now, and notes how long that will be so. */
static noinline bool open_fast_path(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	const struct reseq_rule *rule = flow->rule;
	u64 until = ((now >> PERIOD_SHIFT) + 1) << PERIOD_SHIFT;

	if (!(reseq_is_tcp(flow) ? reseq_tcp_is_steady(flow) : reseq_sequence_is_steady(flow)))
		return false;
	if (rule->rate || rule->renumbers)
		return false;
	if (rule->seeks_talkers &&
	    reseq_talkers_want(&engine->talker_probes[reseq_probe_of(engine, flow)], flow, now))
		return false;
	if (rule->observes_paths) {
		const struct reseq_extras *extras = reseq_extras_of(engine, flow);

		until = min(until, reseq_paths_steady_until(&extras->paths, rule));
		if (until > now)
			until = min(until,
				    reseq_adapt_steady_until(&extras->adapt,
							     &engine->extras->estimates, rule));
		if (until <= now)
			return false;
	}
	note_accepted(engine, flow, now);
	flow->fast_until = until;
	return true;
}

enum reseq_verdict reseq_receive_next(struct reseq_engine *engine, struct reseq_flow *flow,
				      const struct reseq_reading *reading,
				      struct reseq_packet *packet, u64 now)
{
	if (!open_fast_path(engine, flow, now))
		return receive(engine, flow, reading, packet, now);
	reseq_advance(engine, flow, reading, packet, 1, now);
	return RESEQ_READY;
}

/* Stage 2 */

/* For a new flow, and after its rule has changed. */
static void configure_flow(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	struct reseq_talker_probe *probe = &engine->talker_probes[reseq_probe_of(engine, flow)];
	struct reseq_extras *extras;

	flow->fast_until = now;
	if (probe->flow == flow)
		*probe = (struct reseq_talker_probe){};
	if (!flow->rule->times_release)
		release_all(engine, flow, now);
	if (!reseq_rule_needs_extras(flow->rule))
		return;
	extras = reseq_extras_of(engine, flow);
	if (!extras->in_use)
		*extras = (struct reseq_extras){ .in_use = true };
	reseq_release_configure(&extras->release);
	reseq_paths_configure(&extras->paths, flow->rule);
	reseq_adapt_configure(&extras->adapt, &engine->extras->estimates, flow, now);
}

static noinline enum reseq_verdict receive_first(struct reseq_engine *engine,
						 const struct reseq_rule *rule,
						 const struct reseq_reading *reading,
						 struct reseq_packet *packet, u64 now)
{
	struct reseq_flow *flow;
	enum reseq_verdict verdict;

	if (reading->flags & RESEQ_RST)
		return reseq_pass(engine, packet);
	flow = reseq_table_add(&engine->table, rule, &reading->key, now);
	if (!flow) {
		verdict = reseq_pass(engine, packet);
		engine->totals.table_full += verdict == RESEQ_READY;
		return verdict;
	}
	if (engine->extras)
		reseq_extras_of(engine, flow)->in_use = false;
	configure_flow(engine, flow, now);
	return receive(engine, flow, reading, packet, now);
}

enum reseq_verdict reseq_look_up(struct reseq_engine *engine, const struct reseq_rule *rule,
				 const struct reseq_reading *reading, struct reseq_packet *packet,
				 u64 now)
{
	struct reseq_flow *flow;

	reseq_expire(engine, now);
	flow = reseq_table_find(&engine->table, rule, &reading->key);
	if (unlikely(!flow))
		return receive_first(engine, rule, reading, packet, now);
	return reseq_receive(engine, flow, reading, packet, now);
}

bool reseq_arrive_run(struct reseq_engine *engine, const struct reseq_rule *rule,
		      const struct reseq_reading *reading, struct reseq_packet *packet, u32 count,
		      u64 now)
{
	struct reseq_flow *flow = engine->table.newest;

	if (now > reseq_deadline(engine))
		return false;
	if (!reseq_flow_matches(flow, rule, &reading->key))
		flow = reseq_table_find(&engine->table, rule, &reading->key);
	if (!flow || !reseq_is_next(engine, flow, reading) ||
	    !(reseq_fast_path_is_open(flow, now) || open_fast_path(engine, flow, now)))
		return false;
	reseq_advance(engine, flow, reading, packet, count, now);
	return true;
}

/* Changes of rules */

void reseq_retime_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	if (engine->extras && !rule->least_timeout)
		reseq_adapt_forget(&engine->extras->estimates, rule);
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];

		if (flow->rule == rule) {
			configure_flow(engine, flow, now);
			set_timer(engine, flow, now);
		}
	}
}

/* With a @rule of NULL, it forgets the flows of all rules. */
void reseq_forget_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];
		struct reseq_move move = { .kind = RESEQ_MOVE_FLUSH };

		if (!flow->rule || (rule && flow->rule != rule))
			continue;
		engine->cause = RESEQ_BY_FLUSH;
		if (!reseq_is_tcp(flow))
			reseq_sequence_flush(flow, &move);
		apply(engine, flow, &move, now);
		release_all(engine, flow, now);
		set_timer(engine, flow, now);
		reseq_table_remove(&engine->table, flow);
	}
	if (engine->extras)
		reseq_adapt_forget(&engine->extras->estimates, rule);
}

void reseq_flush(struct reseq_engine *engine, u64 now)
{
	reseq_forget_rule(engine, NULL, now);
}

void reseq_purge(struct reseq_engine *engine)
{
	struct reseq_totals totals = engine->totals;
	struct reseq_packet *packet;

	reseq_flush(engine, 0);
	while ((packet = reseq_take_discarded(engine)))
		reseq_ready_add(&engine->ready, packet);
	/* The host drops the packets, so they count as nothing else. */
	totals.other_drops += totals.held_packets;
	totals.held_packets = 0;
	totals.held_bytes = 0;
	engine->totals = totals;
}

/* For each slot: a flow, its place in the heap, and two hash buckets. */
size_t reseq_engine_size(u32 flows)
{
	return (flows + 1) * (sizeof(struct reseq_flow) + 3 * sizeof(u16));
}

void reseq_engine_init(struct reseq_engine *engine, void *memory, u32 flows)
{
	struct reseq_flow *slots = memory;
	u16 *heap = (u16 *)(slots + flows + 1);

	*engine = (struct reseq_engine){
		.ready = { .tail = &engine->ready.head, .limit = RESEQ_DEFAULT_LIMIT },
		.timers = { .earliest = RESEQ_NEVER, .flows = slots, .heap = heap },
		.table = { .flows = slots,
			   .newest = slots,
			   .buckets = heap + flows + 1,
			   .bucket_count = 2 * flows,
			   .size = flows },
		.memory_limit = RESEQ_DEFAULT_MEMORY_LIMIT,
	};
	reseq_secret_init(&engine->table.secret);
}

size_t reseq_extras_size(u32 flows)
{
	return sizeof(struct reseq_extras_table) + (flows + 1) * sizeof(struct reseq_extras) +
	       reseq_peers_size(flows);
}

void reseq_engine_add_extras(struct reseq_engine *engine, void *memory)
{
	engine->extras = memory;
	if (memory)
		reseq_peers_init(&engine->extras->estimates.peers,
				 &engine->extras->flows[engine->table.size + 1], engine->table.size,
				 &engine->table.secret);
}
