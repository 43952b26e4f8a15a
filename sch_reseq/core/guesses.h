/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The heuristics of sequence.c, which alone includes this file. The engine sees only numbers
 * and times, so it must guess what the sender and the paths did. Nothing here changes a flow.
 *
 * Each function whose comment begins with "Guess:" has a case in selftests/traces/guesses.txt.
 * "make test-guesses" makes each return false in turn, and checks that a case then fails.
 */
#ifndef RESEQ_GUESSES_H
#define RESEQ_GUESSES_H

#include "decision.h"

/*
 * After this many random numbers, a flow passes unordered. After this many rising ones, it is
 * ordered again.
 */
#define MAX_INVALID 4

/* This many duplicates of a flow's only number show that its counter stands still. */
#define FIRST_DUPLICATES 4

#define MAX_REPEATS  (TC_RESEQ_MAX_PATHS - 1)
#define MAX_ADVANCES 63

/*
 * Loss and jitter alone do not silence a flow for this many mean intervals, and do not make this
 * many packets arrive together.
 */
#define LONG_RUN 16

#define TICK_SHIFT 20 /* of previous_at */

/* How far apart two numbers are, the shorter way round. */
static u64 apart(const struct reseq_rule *rule, u64 a, u64 b)
{
	return min(reseq_distance(rule, a, b), reseq_distance(rule, b, a));
}

/* RFC 3550's MAX_DROPOUT: a number that is further from another is unrelated to it. */
static u32 max_dropout(const struct reseq_rule *rule)
{
	return reseq_window_for(rule, RESEQ_MIN_DEFAULT_WINDOW);
}

/* On probation, the packets that are behind N come before those that are ahead. */
static bool is_behind(const struct reseq_flow *flow, struct reseq_packet *packet)
{
	return packet && reseq_before(reseq_number(packet), flow->buffer.next);
}

/* The highest packet on probation that is behind N, or NULL. */
static struct reseq_packet *highest_behind(const struct reseq_flow *flow)
{
	return reseq_held_below(flow->sequence.probation, flow->buffer.next - 1, 1);
}

static u32 step_from_invalid(const struct reseq_flow *flow, u64 number)
{
	return reseq_distance(flow->rule, flow->sequence.last_invalid, number);
}

/* Is the sender still sending? */

static u64 mean_interval(const struct reseq_flow *flow)
{
	u64 packets = flow->counters.delivered + flow->counters.unnumbered + flow->held_packets;

	return packets > 1 ? div64_u64(flow->accepted_at - flow->sequence.began_at, packets - 1) :
			     0;
}

/* Guess: a sender that is silent for an eighth of "idle" has stopped, however slow it was. */
static bool is_long_silent(const struct reseq_flow *flow, u64 now)
{
	return now - flow->accepted_at >= flow->rule->idle / 8;
}

static bool advanced_within(const struct reseq_flow *flow, u64 time, u64 now)
{
	return now - flow->accepted_at < time && !is_long_silent(flow, now);
}

/*
 * True if the flow accepted a packet within two mean intervals. After a restart this stays
 * true for that long, so about two packets may be misjudged.
 */
static bool is_advancing(const struct reseq_flow *flow, u64 now)
{
	return advanced_within(flow, 2 * mean_interval(flow), now);
}

static bool restarted_recently(const struct reseq_flow *flow, u64 now)
{
	u32 age = (now >> TICK_SHIFT) - flow->sequence.previous_at;

	return flow->sequence.previous_at && age <= flow->rule->idle >> TICK_SHIFT;
}

/* Is a packet a duplicate? */

static bool has_redundant_paths(const struct reseq_flow *flow)
{
	return flow->counters.duplicates > flow->counters.late;
}

/* Guess: a number that is too old for the history was delivered, if the flow has passed it. */
static bool was_delivered_long_ago(const struct reseq_flow *flow, u64 behind)
{
	const struct reseq_counters *counters = &flow->counters;

	/*
	 * It was certainly delivered if the flow has lost no number, and probably was if the flow
	 * often has duplicates.
	 */
	return behind <= counters->delivered + min(counters->lost, counters->delivered) &&
	       ((!counters->lost && !counters->restarts) || has_redundant_paths(flow));
}

static bool was_delivered(const struct reseq_flow *flow, u64 number)
{
	u64 behind = flow->buffer.next - number;

	if (behind <= RESEQ_HISTORY)
		return !reseq_history_missed(&flow->buffer.history, number);
	return was_delivered_long_ago(flow, div_u64(behind, flow->rule->stride));
}

/*
 * Guess: if a packet was delivered without moving N, the same number again is a duplicate, unless
 * the flow has since counted up to it. Stale packets leave in rising order, so a number just below
 * a stale one is a duplicate too.
 */
static bool has_left_alone(const struct reseq_flow *flow, const struct reseq_arrival *arrival)
{
	const struct reseq_sequence *sequence = &flow->sequence;
	u64 number = arrival->number, next = flow->buffer.next;
	struct reseq_packet *below;

	if (!sequence->jump_span || !arrival->reading->span)
		return false;
	if (sequence->state == RESEQ_JUMPED)
		return number == sequence->jump;
	if (reseq_before(number, next - flow->rule->window))
		return sequence->jump - number < reseq_near(flow->rule) &&
		       has_redundant_paths(flow);
	if (number != sequence->jump)
		return false;
	below = reseq_held_below(flow->buffer.held, number - 1, 1);
	return (s64)(number - (below ? reseq_end(below) : next)) >= reseq_near(flow->rule);
}

/* Is a packet out of the window? */

/*
 * Guess: a number that is just above the highest held is ahead, even if it is over half of
 * the numbers beyond N. A short counter has then run that far while a gap was open.
 */
static bool has_lapped(const struct reseq_flow *flow, const struct reseq_reading *reading,
		       u64 behind, u64 *number)
{
	u64 end = reseq_buffer_end(&flow->buffer);
	u64 gap = reseq_distance(flow->rule, end, reading->number);

	*number = end + gap;
	return flow->buffer.held && gap < behind - 1 && gap < max_dropout(flow->rule);
}

/* Guess: a path that has stalled continues where it stopped, however far back that is by now. */
static bool continues_slow_path(const struct reseq_flow *flow, const struct reseq_reading *reading)
{
	return flow->sequence.lagging && !is_behind(flow, flow->sequence.probation) &&
	       step_from_invalid(flow, reading->number) <= reseq_near(flow->rule);
}

/* Guess: if the numbers on probation run on into the window, the rest belong with them. */
static bool continues_probation(const struct reseq_flow *flow, u64 behind)
{
	struct reseq_packet *highest = highest_behind(flow);

	return highest && (s64)(flow->buffer.next - behind - reseq_number(highest)) <
				  min_t(s64, reseq_near(flow->rule), behind);
}

/*
 * Guess: a packet that is far above all others may be a stray. It stays out of the buffer, where
 * its deadline would end the wait of all packets below it.
 */
static bool may_be_stray(const struct reseq_flow *flow, struct reseq_packet *below,
			 struct reseq_packet *packet)
{
	struct reseq_packet *above = reseq_held_above(flow->sequence.probation, below);
	u32 near = reseq_near(flow->rule);

	return !flow->rule->follow_strays &&
	       (!below || reseq_number(packet) - reseq_end(below) >= near) &&
	       (!above || (s64)(reseq_number(above) - reseq_end(packet)) >= near);
}

/* Did the old sequence continue? */

/*
 * Guess: the old sequence continues if its highest number has risen since the probation began,
 * and it has not fallen silent since. The last packets before a restart may also come after
 * the first new ones, but few of them raise the highest number. So the more rises there were,
 * the longer a silence is allowed.
 */
static bool advanced_meanwhile(const struct reseq_flow *flow, u64 since, u64 now)
{
	u32 advances = flow->sequence.advances;

	if (!advances || flow->accepted_at < since)
		return false;
	return is_advancing(flow, now) ||
	       now - flow->accepted_at < min(mean_interval(flow) * advances, now - since) / 2;
}

/*
 * Guess: the last few packets before a restart were merely overtaken, if they came within the
 * longest reordering that the flow has had, and the new numbers were never delivered. A second
 * restart so soon after another is more likely a second sender.
 */
static bool was_merely_overtaken(const struct reseq_flow *flow, u64 since, u64 now)
{
	return !restarted_recently(flow, now) && flow->sequence.advances < LONG_RUN / 2 &&
	       flow->accepted_at - since <= flow->counters.max_rto * 9 / 8 &&
	       !was_delivered(flow, reseq_number(flow->sequence.probation));
}

/*
 * Guess: old numbers that come over twice as fast as the sender sends, while the sender is
 * in one of its usual pauses, are the backlog of a path that had stalled.
 */
static bool is_backlog(const struct reseq_flow *flow, u64 now)
{
	struct reseq_packet *lowest = flow->sequence.probation, *highest = highest_behind(flow);
	u64 interval = mean_interval(flow) ?: 1;
	u64 packets = div_u64(reseq_number(highest) - reseq_number(lowest), flow->rule->stride);
	u64 time = reseq_cb(highest)->since - reseq_cb(lowest)->since + flow->pause;

	return advanced_within(flow, max(LONG_RUN * interval, 2ULL * flow->pause), now) &&
	       packets >= 2 * div64_u64(time, interval) + LONG_RUN;
}

/*
 * Guess: a restart shows on all of a flow's redundant paths. So a number that was delivered,
 * and now comes on one path alone during one of the sender's usual pauses, is a duplicate.
 */
static bool came_by_one_path(const struct reseq_flow *flow, struct reseq_packet *packet, u64 now)
{
	return flow->counters.duplicates > flow->counters.delivered / LONG_RUN &&
	       !reseq_cb(packet)->repeated && was_delivered(flow, reseq_number(packet)) &&
	       advanced_within(flow, max(2 * mean_interval(flow), flow->pause * 3ULL / 2), now);
}

/*
 * Guess: a restart needs no probation if the rule does not wait at a start, and the old sequence
 * has long been silent.
 */
static bool restarts_at_once(const struct reseq_flow *flow, const struct reseq_arrival *arrival)
{
	const struct reseq_rule *rule = flow->rule;

	if (rule->start == TC_RESEQ_START_WAIT ||
	    (rule->start == TC_RESEQ_START_NUMBER &&
	     reseq_distance(rule, rule->start_number, arrival->reading->number)))
		return false;
	return !flow->buffer.held && !flow->sequence.probation &&
	       arrival->now - flow->accepted_at > arrival->timeout &&
	       !is_advancing(flow, arrival->now);
}

/* Guess: when the buffer is full, a packet in the window is worth more than one far behind it. */
static bool yields_its_room(const struct reseq_flow *flow)
{
	return is_behind(flow, flow->sequence.probation);
}

/* Should N follow a jump? */

/* Guess: a packet that is far from N and alone may be a stray, so N does not follow it yet. */
static bool is_alone(const struct reseq_flow *flow, struct reseq_packet *packet)
{
	struct reseq_packet *held = flow->buffer.held;
	struct reseq_packet *above = reseq_held_above(held, held == packet ? packet : NULL);
	u32 near = reseq_near(flow->rule);

	return reseq_number(packet) - flow->buffer.next >= near &&
	       (!above || (s64)(reseq_number(above) - reseq_end(packet)) >= near);
}

/* Guess: a number just below N does not disprove a jump, since a slow path brings those anyway. */
static bool may_be_from_slow_path(const struct reseq_flow *flow, u64 number)
{
	return reseq_distance(flow->rule, number, flow->buffer.next) - 1 < flow->rule->window;
}

/* Is a packet from before a restart? */

/* Guess: a sender that skips more than the window has restarted at a higher number. */
static bool skips_an_epoch(const struct reseq_flow *flow, u64 number)
{
	return number - flow->buffer.next > flow->rule->window;
}

/* Guess: each path may still bring one number above the highest that was seen. */
static bool is_just_after_epoch(const struct reseq_flow *flow, u64 number)
{
	return (u32)reseq_distance(flow->rule, flow->sequence.previous_end, number) <
	       TC_RESEQ_MAX_PATHS * flow->rule->stride;
}

static u32 behind_previous_end(const struct reseq_flow *flow, u64 number)
{
	return reseq_distance(flow->rule, number + 1, flow->sequence.previous_end);
}

/* Guess: for the time of "idle" after a restart, slow paths bring the numbers from before it. */
static bool is_of_previous_epoch(const struct reseq_flow *flow, u64 number, u64 now)
{
	const struct reseq_rule *rule = flow->rule;
	u32 behind = behind_previous_end(flow, number);

	if (!restarted_recently(flow, now))
		return false;
	return is_just_after_epoch(flow, number) ||
	       (behind < rule->window &&
		behind < apart(rule, reseq_buffer_end(&flow->buffer), number));
}

/* Do the numbers count at all? */

/* Guess: a flow with more duplicates than any number of paths would make has no sequence. */
static bool has_too_many_duplicates(const struct reseq_flow *flow)
{
	u64 duplicates = flow->counters.duplicates + flow->counters.copies_passed;
	u64 numbers = flow->counters.delivered + flow->counters.late + flow->held_packets;

	if (numbers > 1)
		return duplicates >= numbers * TC_RESEQ_MAX_PATHS;
	return duplicates >= max_t(u64, FIRST_DUPLICATES, flow->rule->paths);
}

/* Guess: a counter has stopped if one number comes more often than there can be paths. */
static bool stands_still(const struct reseq_flow *flow, u64 now)
{
	return flow->sequence.repeats == MAX_REPEATS && !is_advancing(flow, now);
}

/* Guess: a field is no counter if it gives four unrelated numbers, and none in order. */
static bool is_random(const struct reseq_flow *flow, u64 now)
{
	return flow->sequence.invalid == MAX_INVALID && !is_advancing(flow, now);
}

/* Guess: packet N shows that the sequence is back, and that the other numbers were forged. */
static bool resumes(const struct reseq_flow *flow, const struct reseq_reading *reading)
{
	return !reseq_distance(flow->rule, flow->buffer.next, reading->number);
}

/* Guess: small steps up show that an unsequenced flow counts again. */
static bool is_small_step(const struct reseq_rule *rule, u32 step)
{
	return step <= min(reseq_near(rule), max_dropout(rule) / 4 + 1);
}

#endif
