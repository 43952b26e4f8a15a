// SPDX-License-Identifier: GPL-2.0
#include "analysis/reordering.h"

#include <math.h>
#include <stdlib.h>

#include "core/held.h"

#define BUDGET_RANGES (1 << 20)
#define OWN_RANGES    16 /* a flow keeps these whatever the others use */
/* Keeps all that is remembered comparable, however 64-bit numbers leap. */
#define MAX_SPAN BIT_ULL(61)

static bool counts_bytes(const struct reordering *order)
{
	return order->rule->carrier->counts_bytes;
}

static void keep_range(struct reordering *order, struct life *life,
		       const struct number_range *range)
{
	struct number_range *kept = xreallocarray(NULL, 1, sizeof(*kept));

	*kept = *range;
	ranges_insert(&life->ranges, kept);
	life->range_count++;
	order->memory->ranges++;
}

static void drop_range(struct reordering *order, struct life *life, struct number_range *range)
{
	ranges_remove(&life->ranges, range);
	free(range);
	life->range_count--;
	order->memory->ranges--;
}

static void end_life(struct reordering *order, struct life *life)
{
	while (life->ranges)
		drop_range(order, life, life->ranges);
}

void reordering_finish(struct reordering *order)
{
	end_life(order, &order->life);
	end_life(order, &order->old_life);
}

static bool past_window(const struct reordering *order, const struct life *life, u64 number)
{
	return life->top.last - number >= order->rule->window;
}

static bool past_idle(const struct reordering *order, u64 since, u64 now)
{
	return now - since >= order->rule->idle;
}

static void forget_old_ranges(struct reordering *order, struct life *life, u64 now)
{
	struct number_range *range;

	while ((range = ranges_lowest(life->ranges))) {
		bool old = past_window(order, life, range->last) &&
			   past_idle(order, range->by.time, now);

		if (!old && life->top.last - range->first < MAX_SPAN) {
			if (order->memory->ranges <= BUDGET_RANGES ||
			    life->range_count <= OWN_RANGES)
				return;
			order->memory->exceeded = true;
		}
		life->lowest = range->last + 1;
		life->forgot = true;
		drop_range(order, life, range);
	}
}

static struct number_range range_of(u64 number, const struct arrival *arrival)
{
	return (struct number_range){
		.first = number,
		.last = number + arrival->span - 1,
		.by = { .time = arrival->time, .number = number, .sending = arrival->sending },
		.bytes = arrival->size,
	};
}

static struct finding begin(struct reordering *order, const struct arrival *arrival)
{
	/* A lap on, so that the numbers just before it have the right remainder too. */
	u64 number = arrival->number + order->rule->modulus;

	end_life(order, &order->old_life);
	order->old_life = order->life;
	order->life = (struct life){ .top = range_of(number, arrival),
				     .first = number,
				     .lowest = number,
				     .began_at = arrival->time,
				     .rose_at = arrival->time };
	return (struct finding){ .kind = ARRIVAL_AHEAD, .number = number, .begins_life = true };
}

static struct finding advance(struct reordering *order, struct life *life,
			      const struct arrival *arrival, u64 step)
{
	u64 number = life->top.last + step;

	if (step == 1) {
		life->top.last += arrival->span;
		life->top.bytes += arrival->size;
	} else {
		order->lost += counts_bytes(order) ? 1 : step - 1;
		keep_range(order, life, &life->top);
		life->top = range_of(number, arrival);
		/* The gap's own pace would be too slow after a pause, and the mean in a burst. */
		life->top.by.pace =
			fmin((double)(arrival->time - life->rose_at) / (step - 1 + arrival->span),
			     (double)(arrival->time - life->began_at) / (number - life->first));
		forget_old_ranges(order, life, arrival->time);
	}
	life->rose_at = arrival->time;
	if (counts_bytes(order))
		resending_learn(&order->resending, arrival->sending);
	return (struct finding){ .kind = ARRIVAL_AHEAD, .number = number };
}

static void absorb(struct number_range *range, const struct number_range *other)
{
	if (reseq_before(other->first, range->first)) {
		range->first = other->first;
		range->by = other->by;
	}
	if (reseq_before(range->last, other->last))
		range->last = other->last;
	range->bytes += other->bytes;
}

/* Adds a range that begins below the highest number, and joins all that then touches. */
static void cover(struct reordering *order, struct life *life, struct number_range range, u64 now)
{
	struct number_range *other;
	u64 unused, joined = 0;

	while ((other = ranges_find(life->ranges, range.first - 1, &unused)) &&
	       !reseq_before(range.last + 1, other->first)) {
		absorb(&range, other);
		drop_range(order, life, other);
		joined++;
	}
	if (reseq_before(range.last + 1, life->top.first)) {
		keep_range(order, life, &range);
		forget_old_ranges(order, life, now);
	} else {
		absorb(&range, &life->top);
		life->top = range;
		joined++;
	}
	order->lost += counts_bytes(order) ? 1 - joined : -1ULL;
}

static struct finding count_reordered(struct reordering *order, const struct arrival *arrival,
				      u64 number, const struct overtaker *by)
{
	u64 lateness = arrival->time - by->time;

	if (!order->reordered++ || lateness > order->rto) {
		order->rto = lateness;
		order->worst = (typeof(order->worst)){ arrival->time, number, order->restarts };
	}
	return (struct finding){ .kind = ARRIVAL_REORDERED,
				 .number = number,
				 .lateness = lateness,
				 .lag = lateness + llround(by->pace * (by->number - number)) };
}

void reordering_recount(struct reordering *order, const struct arrival *arrival, u64 since,
			struct finding *finding)
{
	order->duplicates--;
	*finding = count_reordered(order, arrival, finding->number,
				   &(struct overtaker){ .time = since, .number = finding->number });
}

/* TCP's sender may give a segment up for lost while it is still on a slow path. */
static struct finding add_resent_bytes(struct reordering *order, struct life *life,
				       const struct arrival *arrival, u64 number)
{
	struct packet_note *note = recent_find(&order->memory->recent, order->owner, number);
	struct number_range range = range_of(number, arrival);

	range.bytes = 0;
	cover(order, life, range, arrival->time);
	if (!note || was_resent(&order->resending, arrival->sending, note->overtaker,
				arrival->time - note->since))
		return (struct finding){ .kind = ARRIVAL_RESENT, .number = number };
	note->tag = 0;
	return count_reordered(order, arrival, number,
			       &(struct overtaker){ .time = note->since, .number = number });
}

static struct finding fill_gap(struct reordering *order, struct life *life,
			       const struct arrival *arrival, u64 number, struct overtaker by,
			       u64 bytes_above)
{
	struct number_range range = range_of(number, arrival);
	bool resent = arrival->flags & RESEQ_RESENT;

	range.by = by;
	if (reseq_before(number, life->lowest)) {
		order->lost += counts_bytes(order) ? 0 : life->lowest - number;
		life->lowest = number;
	}
	cover(order, life, range, arrival->time);
	if (counts_bytes(order))
		resent = was_resent(&order->resending, arrival->sending, by.sending,
				    arrival->time - by.time);
	if (!resent) {
		order->rbo = max(order->rbo, bytes_above);
		return count_reordered(order, arrival, number, &by);
	}
	if (counts_bytes(order)) {
		struct packet_note *note = recent_add(&order->memory->recent, order->owner, number);

		note->since = by.time;
		note->overtaker = by.sending;
	}
	return (struct finding){ .kind = ARRIVAL_RESENT,
				 .number = number,
				 .lateness = arrival->time - by.time };
}

/* Returns false if the sender has begun anew. */
static bool add_lower(struct reordering *order, struct life *life, const struct arrival *arrival,
		      u64 number, struct finding *finding)
{
	bool idle = past_idle(order, order->accepted_at, arrival->time);
	u64 bytes_above;
	struct number_range *above = ranges_find(life->ranges, number, &bytes_above) ?: &life->top;

	if (!reseq_before(number, above->first)) {
		if (counts_bytes(order))
			*finding = add_resent_bytes(order, life, arrival, number);
		else if (idle || past_window(order, life, number))
			return false;
		else
			*finding =
				(struct finding){ arrival->flags & RESEQ_RESENT ? ARRIVAL_RESENT :
										  ARRIVAL_DUPLICATE,
						  number, .was_seen = true };
		return true;
	}
	if (past_window(order, life, number) && past_idle(order, above->by.time, arrival->time))
		return false;
	if (reseq_before(number, life->lowest) &&
	    (idle || life->forgot || life->first - number > order->rule->window))
		return false;
	*finding = fill_gap(order, life, arrival, number, above->by, bytes_above + life->top.bytes);
	return true;
}

struct finding reordering_add(struct reordering *order, const struct arrival *arrival)
{
	const struct reseq_rule *rule = order->rule;
	struct life *life = &order->life;
	u64 step = reseq_distance(rule, life->top.last, arrival->number);
	u64 behind = step ? rule->max_number - step + 1 : 0;
	struct finding finding;

	order->packets++;
	if (!arrival->span)
		return (struct finding){ .kind = ARRIVAL_ASIDE };
	if (!life->top.bytes) {
		finding = begin(order, arrival);
	} else if (step == 1 || reseq_is_ahead(rule, step - 1)) {
		finding = advance(order, life, arrival, step);
	} else if (behind > MAX_SPAN ||
		   !add_lower(order, life, arrival, life->top.last - behind, &finding)) {
		order->restarts++;
		finding = begin(order, arrival);
	}
	if (finding.kind == ARRIVAL_AHEAD && arrival->flags & RESEQ_RESENT)
		finding.kind = ARRIVAL_RESENT;
	order->resent += finding.kind == ARRIVAL_RESENT;
	order->duplicates += finding.kind == ARRIVAL_DUPLICATE;
	if (finding.kind != ARRIVAL_DUPLICATE)
		order->accepted_at = arrival->time;
	return finding;
}
