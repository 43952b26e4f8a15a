// SPDX-License-Identifier: GPL-2.0
/*
 * What a packet's number stands for. The paper's numbers never wrap, start again or lie, but
 * real ones do. This file extends each number to 64 bits, and decides when N must move.
 *
 * A packet is in the window if it is at most "window" below N, or within RESEQ_NEAR packets
 * of the highest number. The buffer takes those. Any other packet is out of the window, and
 * waits on probation for at most T. Then one question decides: did the old sequence continue?
 *
 *  State        Event                             Action                    Next state
 *  -----------  --------------------------------  ------------------------  -----------------
 *  NEW          The first packet arrives          Set N as "start" says     STARTING, RUNNING
 *  STARTING     The first gap is given up         N = the lowest held       RUNNING
 *  RUNNING      A packet is in the window         Algorithm 1               RUNNING
 *  RUNNING      A packet is out of the window     Put it on probation       RUNNING
 *  RUNNING      One that is ahead has a neighbour It joins the buffer       RUNNING
 *  RUNNING      Probation ends, and the old
 *               sequence continued                Pass it, or drop a copy   RUNNING
 *               stopped; several packets wait     Resync to them            RUNNING
 *               stopped; one packet waits         Deliver it, but keep N    JUMPED
 *  JUMPED       The next packet follows that one  Move N there              RUNNING
 *  JUMPED       The next packet does not          Count a stray             RUNNING
 *  RUNNING      A lower number comes after "idle" Resync as "start" says    STARTING, RUNNING
 *  any          The numbers stand still, or are   Release all that is held  UNSEQUENCED
 *               random
 *  UNSEQUENCED  Packet N arrives                  Algorithm 1               RUNNING
 *  UNSEQUENCED  The numbers rise four times       Set N as "start" says     STARTING, RUNNING
 *
 * STARTING treats packets that are out of the window as RUNNING does.
 * The heuristics that tell these events apart are in guesses.h.
 */
#include "sequence.h"

#include "guesses.h"

/* How far the packet is below N. This is 0 if it is ahead, or if its span reaches N. */
static u64 distance_behind(const struct reseq_flow *flow, const struct reseq_reading *reading)
{
	u64 ahead = reseq_distance(flow->rule, flow->buffer.next, reading->number);
	u64 behind = flow->rule->max_number - ahead + 1;

	return ahead <= flow->rule->max_ahead || behind < reading->span ? 0 : behind;
}

static u64 extend(const struct reseq_flow *flow, const struct reseq_reading *reading)
{
	u64 ahead = reseq_distance(flow->rule, flow->buffer.next, reading->number);

	if (ahead > flow->rule->max_ahead)
		ahead -= flow->rule->max_number + 1;
	return flow->buffer.next + ahead;
}

static void set_move(struct reseq_move *move, enum reseq_move_kind kind, u64 number)
{
	move->kind = kind;
	move->number = number;
}

/* Epochs. An epoch lasts from one start of the sender's numbers to the next. */

static void end_epoch(struct reseq_flow *flow, u64 end, u64 now)
{
	flow->sequence.previous_end = reseq_wrap(flow->rule, end);
	flow->sequence.previous_at = now >> TICK_SHIFT ?: 1;
}

static enum reseq_outcome previous_epoch_outcome(const struct reseq_flow *flow, u64 number)
{
	bool seen = behind_previous_end(flow, number) < flow->rule->window;

	return seen && has_redundant_paths(flow) ? RESEQ_IS_DUPLICATE : RESEQ_IS_STALE;
}

static void begin_epoch(struct reseq_flow *flow, enum reseq_state state, u64 now)
{
	struct reseq_sequence *sequence = &flow->sequence;

	sequence->state = state;
	sequence->lagging = false;
	sequence->jump_span = 0;
	/* The silence before a restart is left out of the sender's mean interval. */
	sequence->began_at += now - flow->accepted_at;
	flow->accepted_at = now;
}

/* The sender has restarted, and @first is the lowest of its new numbers. */
static void resync(struct reseq_flow *flow, u64 first, u64 now, struct reseq_move *move)
{
	end_epoch(flow, reseq_buffer_end(&flow->buffer), now);
	begin_epoch(flow, RESEQ_RUNNING, now);
	set_move(move, RESEQ_MOVE_RESYNC, first);
}

/* Sets N as the option "start" says, for a flow that holds nothing on probation. */
static void start(struct reseq_flow *flow, const struct reseq_arrival *arrival,
		  enum reseq_move_kind kind, struct reseq_move *move)
{
	const struct reseq_rule *rule = flow->rule;
	u64 number = arrival->reading->number, ahead = 0;
	bool waits = rule->start == TC_RESEQ_START_WAIT;

	if (rule->start == TC_RESEQ_START_NUMBER) {
		ahead = reseq_distance(rule, rule->start_number, number);
		waits = ahead > rule->max_ahead;
	}
	/*
	 * N starts at a large multiple of the modulus, so that a lower number never falls below
	 * zero.
	 */
	number += (u64)rule->modulus << 30;
	flow->sequence.previous_at = 0;
	begin_epoch(flow, waits ? RESEQ_STARTING : RESEQ_RUNNING, arrival->now);
	set_move(move, kind, waits ? number : number - ahead);
}

/* Ends the probation of the packet after @below, with that @outcome. */
static void end_probation(struct reseq_flow *flow, struct reseq_packet *below,
			  enum reseq_outcome outcome, struct reseq_move *move)
{
	struct reseq_packet *packet = reseq_held_take(&flow->sequence.probation, below);

	reseq_cb(packet)->outcome = outcome;
	reseq_list_add(&move->packets, packet);
}

/* Moves the packets on probation from N up to @highest into the buffer. */
static void join_buffer(struct reseq_flow *flow, u64 highest, struct reseq_move *move)
{
	struct reseq_packet *below = highest_behind(flow), *packet;

	while ((packet = reseq_held_above(flow->sequence.probation, below)) &&
	       !reseq_before(highest, reseq_number(packet)))
		end_probation(flow, below, RESEQ_IS_IN_ORDER, move);
}

/* Jumps. One packet is not enough to move N far. It leaves, and the next packet decides. */

static void remember_jump(struct reseq_flow *flow, struct reseq_packet *packet)
{
	/* The flow remembers only one number, and an unconfirmed jump has priority. */
	if (flow->sequence.state == RESEQ_JUMPED)
		return;
	flow->sequence.jump = reseq_number(packet);
	flow->sequence.jump_span = reseq_cb(packet)->span;
}

static void jump(struct reseq_flow *flow, struct reseq_packet *packet)
{
	flow->sequence.state = RESEQ_RUNNING;
	remember_jump(flow, packet);
	flow->sequence.state = RESEQ_JUMPED;
	reseq_cb(packet)->outcome = RESEQ_IS_JUMP;
}

/* Returns true if @packet, below which nothing is held, is to leave without moving N. */
bool reseq_sequence_jumps(struct reseq_flow *flow, struct reseq_packet *packet, u64 now)
{
	if (flow->sequence.state == RESEQ_STARTING) {
		flow->sequence.state = RESEQ_RUNNING;
		return false;
	}
	if (flow->rule->follow_strays || !reseq_cb(packet)->span)
		return false;
	if (is_alone(flow, packet)) {
		jump(flow, packet);
		return true;
	}
	if (skips_an_epoch(flow, reseq_number(packet)))
		end_epoch(flow, flow->buffer.next, now);
	return false;
}

static void confirm_jump(struct reseq_flow *flow, u64 now, struct reseq_move *move)
{
	u64 number = flow->sequence.jump;

	move->span = flow->sequence.jump_span;
	if (number - flow->buffer.next > flow->rule->max_ahead) {
		resync(flow, number, now, move);
		return;
	}
	if (skips_an_epoch(flow, number))
		end_epoch(flow, flow->buffer.next, now);
	flow->sequence.state = RESEQ_RUNNING;
	flow->sequence.jump_span = 0;
	flow->accepted_at = now;
	join_buffer(flow, number + move->span, move);
	set_move(move, RESEQ_MOVE_JUMP, number);
}

/* If the flow has jumped, lets the packet of that @number decide whether N follows. */
void reseq_sequence_settle_jump(struct reseq_flow *flow, u64 number, u32 span, u64 now,
				struct reseq_move *move)
{
	const struct reseq_rule *rule = flow->rule;
	u64 from_jump;

	if (flow->sequence.state != RESEQ_JUMPED || !span)
		return;
	from_jump = apart(rule, flow->sequence.jump, number);
	if (!from_jump)
		return;
	if (from_jump < apart(rule, flow->buffer.next, number) && from_jump <= max_dropout(rule)) {
		confirm_jump(flow, now, move);
	} else if (!may_be_from_slow_path(flow, number)) {
		flow->sequence.state = RESEQ_RUNNING;
		move->was_stray = true;
	}
}

/* Judging the packets on probation */

/* A stale packet passes unless it is a duplicate, because it may be another sender's. */
static enum reseq_outcome stale_outcome(const struct reseq_flow *flow, struct reseq_packet *packet)
{
	if (was_delivered(flow, reseq_number(packet)))
		return RESEQ_IS_DUPLICATE;
	return RESEQ_IS_STALE;
}

static void end_as_stale(struct reseq_flow *flow, struct reseq_move *move)
{
	enum reseq_outcome outcome = stale_outcome(flow, flow->sequence.probation);

	if (outcome == RESEQ_IS_STALE)
		remember_jump(flow, flow->sequence.probation);
	end_probation(flow, NULL, outcome, move);
}

/* The question that judges the lowest packet on probation. */
static bool old_sequence_continued(const struct reseq_flow *flow, u64 now)
{
	u64 since = reseq_cb(flow->sequence.probation)->since;

	if (!is_behind(flow, flow->sequence.probation))
		return flow->sequence.advances && flow->accepted_at >= since;
	return (advanced_meanwhile(flow, since, now) && !was_merely_overtaken(flow, since, now)) ||
	       is_backlog(flow, now) || came_by_one_path(flow, flow->sequence.probation, now);
}

/* The packets behind N begin a new epoch, and have already served the wait at its start. */
static void follow_probation(struct reseq_flow *flow, u64 now, struct reseq_move *move)
{
	u64 first = reseq_number(flow->sequence.probation);

	while (is_behind(flow, flow->sequence.probation))
		end_probation(flow, NULL, RESEQ_IS_IN_ORDER, move);
	reseq_sequence_flush(flow, move);
	resync(flow, first, now, move);
}

/* Ends the probation of the lowest packet, which is due, and of any that share its fate. */
void reseq_sequence_judge(struct reseq_flow *flow, u64 timeout, u64 now, struct reseq_move *move)
{
	struct reseq_packet *lowest = flow->sequence.probation;
	bool continued = old_sequence_continued(flow, now);

	if (!is_behind(flow, lowest)) {
		bool is_stray = continued && reseq_cb(lowest)->span;

		if (is_stray)
			remember_jump(flow, lowest);
		end_probation(flow, NULL, is_stray ? RESEQ_IS_STRAY : RESEQ_IS_IN_ORDER, move);
	} else if (continued) {
		/* All of a backlog goes at once, or its last few packets would look like a restart. */
		u64 due_by = is_backlog(flow, now) ? U64_MAX : now;

		while (is_behind(flow, flow->sequence.probation) &&
		       reseq_due(flow->sequence.probation, timeout) <= due_by)
			end_as_stale(flow, move);
	} else if (highest_behind(flow) != lowest) {
		follow_probation(flow, now, move);
	} else {
		move->was_stray = flow->sequence.state == RESEQ_JUMPED;
		end_probation(flow, NULL, RESEQ_IS_JUMP, move);
		jump(flow, lowest);
	}
}

bool reseq_sequence_make_room(struct reseq_flow *flow, struct reseq_move *move)
{
	if (!yields_its_room(flow))
		return false;
	end_as_stale(flow, move);
	return true;
}

/* There is no time left to judge the packets on probation, so all of them pass. */
void reseq_sequence_flush(struct reseq_flow *flow, struct reseq_move *move)
{
	while (flow->sequence.probation) {
		bool behind = is_behind(flow, flow->sequence.probation);

		end_probation(flow, NULL, behind ? RESEQ_IS_JUMP : RESEQ_IS_STRAY, move);
	}
	move->kind = RESEQ_MOVE_FLUSH;
}

/* Extended numbers compare only within 2^63, so those on probation must stay closer than that. */
static bool may_wait(const struct reseq_flow *flow, const struct reseq_arrival *arrival)
{
	struct reseq_packet *lowest = flow->sequence.probation;

	return arrival->fits &&
	       arrival->number - flow->buffer.next + BIT_ULL(61) <= 3 * BIT_ULL(61) &&
	       (!lowest || flow->buffer.next - reseq_number(lowest) + BIT_ULL(62) <
				   3 * BIT_ULL(61) + BIT_ULL(60));
}

static enum reseq_route put_on_probation(struct reseq_flow *flow, struct reseq_packet *below,
					 struct reseq_packet *packet)
{
	if (!flow->sequence.probation)
		flow->sequence.advances = 0;
	reseq_held_insert(&flow->sequence.probation, below, packet);
	return RESEQ_TO_WAIT;
}

/* Flows that have no sequence */

static bool is_related_to_invalid(const struct reseq_flow *flow, u64 number)
{
	u32 back = reseq_distance(flow->rule, number, flow->sequence.last_invalid);

	return min(step_from_invalid(flow, number), back) <= max_dropout(flow->rule);
}

/* Notes a number that did not advance the sequence. */
static void note_invalid(struct reseq_flow *flow, u64 number, bool lagging)
{
	struct reseq_sequence *sequence = &flow->sequence;

	if (step_from_invalid(flow, number))
		sequence->repeats = 0;
	else if (sequence->repeats < MAX_REPEATS)
		sequence->repeats++;
	sequence->last_invalid = reseq_wrap(flow->rule, number);
	sequence->lagging = lagging;
}

/* Notes a number that is unrelated to the sequence. */
static void note_unrelated(struct reseq_flow *flow, u64 number)
{
	if (!is_related_to_invalid(flow, number) && flow->sequence.invalid < MAX_INVALID)
		flow->sequence.invalid++;
	note_invalid(flow, number, false);
}

/*
 * While a flow is unsequenced, last_invalid is its highest recent number. Four small steps up
 * from there resume the ordering. A number that is a little lower does not reset that count.
 */
static bool counts_again(struct reseq_flow *flow, const struct reseq_reading *reading)
{
	u32 step = step_from_invalid(flow, reading->number);

	if (!step ||
	    (step > max_dropout(flow->rule) && is_related_to_invalid(flow, reading->number)))
		return false;
	note_invalid(flow, reading->number, false);
	if (is_small_step(flow->rule, step))
		flow->sequence.invalid--;
	else
		flow->sequence.invalid = MAX_INVALID;
	return !flow->sequence.invalid;
}

void reseq_sequence_observe(struct reseq_flow *flow, const struct reseq_arrival *arrival,
			    struct reseq_move *move)
{
	struct reseq_sequence *sequence = &flow->sequence;
	u64 number = arrival->reading->number;

	if (sequence->state == RESEQ_UNSEQUENCED || arrival->resent || !arrival->reading->span)
		return;
	if (arrival->in_window && arrival->outcome == RESEQ_IS_DUPLICATE &&
	    !reseq_before(arrival->number, flow->buffer.next))
		note_invalid(flow, number, false);
	if (step_from_invalid(flow, number) ||
	    !(has_too_many_duplicates(flow) || stands_still(flow, arrival->now) ||
	      is_random(flow, arrival->now)))
		return;
	move->was_stray = sequence->state == RESEQ_JUMPED;
	reseq_sequence_flush(flow, move);
	sequence->state = RESEQ_UNSEQUENCED;
	sequence->invalid = MAX_INVALID;
}

/* An arrival */

/* For a packet that is that far @behind N. */
static bool is_out_of_window(const struct reseq_flow *flow, const struct reseq_arrival *arrival,
			     u64 behind)
{
	const struct reseq_reading *reading = arrival->reading;

	/* In 64 bits, a number can be too far behind to compare. */
	if (behind > S32_MAX)
		return true;
	if (arrival->resent)
		return false;
	if (behind <= flow->rule->window)
		return continues_probation(flow, behind);
	return !continues_slow_path(flow, reading);
}

/* Decides whether the packet shows that N must move before the packet can be classified. */
void reseq_sequence_follow(struct reseq_flow *flow, const struct reseq_arrival *arrival,
			   struct reseq_move *move)
{
	const struct reseq_reading *reading = arrival->reading;
	struct reseq_sequence *sequence = &flow->sequence;
	u64 behind, number;

	if (sequence->state == RESEQ_NEW) {
		start(flow, arrival, RESEQ_MOVE_START, move);
		return;
	}
	if (!reading->span)
		return;
	if (sequence->state == RESEQ_UNSEQUENCED) {
		if (resumes(flow, reading)) {
			sequence->state = RESEQ_RUNNING;
			sequence->invalid--;
		} else if (counts_again(flow, reading)) {
			start(flow, arrival, RESEQ_MOVE_START, move);
		}
		sequence->repeats = 0;
		return;
	}
	reseq_sequence_settle_jump(flow, reading->number, reading->span, arrival->now, move);
	behind = distance_behind(flow, reading);
	if (move->kind || !behind)
		return;

	if (has_lapped(flow, reading, behind, &number)) {
		if (sequence->state == RESEQ_STARTING)
			sequence->state = RESEQ_RUNNING;
		set_move(move, RESEQ_MOVE_SKIP, number - flow->rule->max_ahead);
	} else if (sequence->probation) {
		/* With no room for more, the probation must end now. */
		if (is_behind(flow, sequence->probation) && !arrival->fits &&
		    is_out_of_window(flow, arrival, behind) &&
		    !old_sequence_continued(flow, arrival->now))
			follow_probation(flow, arrival->now, move);
	} else if (sequence->state != RESEQ_STARTING && !arrival->resent &&
		   reseq_flow_is_idle(flow, arrival->now)) {
		move->was_stray |= sequence->state == RESEQ_JUMPED;
		start(flow, arrival, RESEQ_MOVE_RESYNC, move);
	}
}

static bool covers(struct reseq_packet *below, struct reseq_packet *packet)
{
	return below && reseq_cb(packet)->span &&
	       !reseq_before(reseq_end(below), reseq_end(packet));
}

static enum reseq_route classify_far_behind(struct reseq_flow *flow, struct reseq_arrival *arrival)
{
	struct reseq_packet *packet = arrival->packet, *highest = highest_behind(flow), *below;
	u32 span = arrival->reading->span;
	u64 number = arrival->number;

	if (!highest || apart(flow->rule, reseq_number(highest), number) > max_dropout(flow->rule))
		note_unrelated(flow, number);

	below = reseq_held_below(flow->sequence.probation, number, span);
	if (below && reseq_number(below) == number) {
		reseq_cb(below)->repeated = true;
		return reseq_settle(arrival, RESEQ_IS_DUPLICATE);
	}
	if (may_wait(flow, arrival) && !restarts_at_once(flow, arrival)) {
		/*
		 * A restart shows on every path, so the packet waits for T and not for its path's
		 * timeout.
		 */
		reseq_cb(packet)->has_expiry = false;
		return put_on_probation(flow, below, packet);
	}
	if (highest || flow->sequence.state == RESEQ_STARTING ||
	    (!arrival->fits && came_by_one_path(flow, packet, arrival->now)))
		return reseq_settle(arrival, stale_outcome(flow, packet));
	jump(flow, packet);
	return reseq_settle(arrival, RESEQ_IS_JUMP);
}

static enum reseq_route classify_behind(struct reseq_flow *flow, struct reseq_arrival *arrival,
					u64 behind)
{
	bool starting = flow->sequence.state == RESEQ_STARTING;

	if (behind > flow->rule->window &&
	    is_of_previous_epoch(flow, arrival->number, arrival->now))
		return reseq_settle(arrival, previous_epoch_outcome(flow, arrival->number));
	if (is_out_of_window(flow, arrival, behind))
		return classify_far_behind(flow, arrival);
	if (!arrival->resent)
		note_invalid(flow, arrival->number, !starting);
	arrival->in_window = true;
	if (starting)
		return RESEQ_TO_START;
	if (behind > RESEQ_HISTORY && was_delivered(flow, arrival->number))
		return reseq_settle(arrival, RESEQ_IS_DUPLICATE);
	return RESEQ_TO_BUFFER;
}

static enum reseq_route classify_ahead(struct reseq_flow *flow, struct reseq_arrival *arrival,
				       struct reseq_move *move)
{
	struct reseq_sequence *sequence = &flow->sequence;
	struct reseq_packet *packet = arrival->packet;
	u32 span = arrival->reading->span, vouched = 2 * max(span, flow->rule->stride);
	u64 number = arrival->number;
	s64 gap = number - reseq_buffer_end(&flow->buffer);

	if (gap >= reseq_near(flow->rule)) {
		struct reseq_packet *below = reseq_held_below(sequence->probation, number, span);

		if (is_of_previous_epoch(flow, number, arrival->now))
			return reseq_settle(arrival, previous_epoch_outcome(flow, number));
		if (covers(below, packet))
			return reseq_settle(arrival, RESEQ_IS_DUPLICATE);
		if (span && gap >= max_dropout(flow->rule))
			note_unrelated(flow, number);
		if (may_be_stray(flow, below, packet) && may_wait(flow, arrival))
			return put_on_probation(flow, below, packet);
		vouched = reseq_near(flow->rule);
	}
	/*
	 * A packet on probation joins the buffer only once the sequence has come very close to it.
	 * If it were a stray, its deadline would end the wait of all packets below it.
	 */
	if (sequence->probation) {
		join_buffer(flow, number + vouched, move);
		if (span && gap >= 0 && sequence->advances < MAX_ADVANCES)
			sequence->advances++;
	}
	if (span && sequence->invalid && (!gap || number == flow->buffer.next))
		sequence->invalid--;
	arrival->in_window = span;
	return sequence->state == RESEQ_STARTING ? RESEQ_TO_START : RESEQ_TO_BUFFER;
}

/* Extends the packet's number, and decides who takes it. @move only lists packets. */
enum reseq_route reseq_sequence_classify(struct reseq_flow *flow, struct reseq_arrival *arrival,
					 struct reseq_move *move)
{
	const struct reseq_reading *reading = arrival->reading;
	u64 behind = distance_behind(flow, reading);

	arrival->number = extend(flow, reading);
	reseq_cb(arrival->packet)->number = arrival->number;
	if (flow->sequence.state == RESEQ_UNSEQUENCED) {
		flow->accepted_at = arrival->now;
		return reseq_settle(arrival, RESEQ_IS_UNSEQUENCED);
	}
	if (has_left_alone(flow, arrival)) {
		note_invalid(flow, arrival->number, false);
		return reseq_settle(arrival, RESEQ_IS_DUPLICATE);
	}
	if (!behind)
		return classify_ahead(flow, arrival, move);
	if (reading->span)
		return classify_behind(flow, arrival, behind);
	if (flow->sequence.state == RESEQ_STARTING && behind <= flow->rule->window)
		return RESEQ_TO_START;
	return reseq_settle(arrival, RESEQ_IS_IN_ORDER);
}
