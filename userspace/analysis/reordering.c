// SPDX-License-Identifier: GPL-2.0
/*
 * A number below the highest is a copy, a reordered packet, or the sender's new beginning.
 * The engine decides that by "window" and "idle", and so does this, for a T long enough
 * to wait for any gap that is within the window or younger than "idle".
 */
#include "analysis/reordering.h"

#include <stdlib.h>

#include "common/memory.h"
#include "core/held.h"

#define BUDGET_RANGES (1 << 20)
#define OWN_RANGES    16 /* a flow keeps these whatever the others use */
/* Keeps all that is remembered comparable, however 64-bit numbers leap. */
#define MAX_SPAN BIT_ULL(61)

static void keep_range(struct reordering *order, const struct number_range *range)
{
	struct number_range *kept = xreallocarray(NULL, 1, sizeof(*kept));

	*kept = *range;
	ranges_insert(&order->ranges, kept);
	order->range_count++;
	order->budget->ranges++;
}

static void drop_range(struct reordering *order, struct number_range *range)
{
	ranges_remove(&order->ranges, range);
	free(range);
	order->range_count--;
	order->budget->ranges--;
}

void reordering_finish(struct reordering *order)
{
	while (order->ranges)
		drop_range(order, order->ranges);
}

static bool past_window(const struct reordering *order, u64 number)
{
	return order->top.last - number >= order->rule->window;
}

static bool past_idle(const struct reordering *order, u64 since, u64 now)
{
	return now - since >= order->rule->idle;
}

static void forget_old_ranges(struct reordering *order, u64 now)
{
	struct number_range *range;

	while ((range = ranges_lowest(order->ranges))) {
		bool old = past_window(order, range->last) && past_idle(order, range->since, now);

		if (!old && order->top.last - range->first < MAX_SPAN) {
			if (order->budget->ranges <= BUDGET_RANGES ||
			    order->range_count <= OWN_RANGES)
				return;
			order->budget->exceeded = true;
		}
		order->lowest = range->last + 1;
		order->forgot = true;
		drop_range(order, range);
	}
}

static struct number_range range_of(u64 number, const struct arrival *arrival)
{
	return (struct number_range){
		.first = number, .last = number, .since = arrival->time, .bytes = arrival->size
	};
}

static void begin(struct reordering *order, const struct arrival *arrival)
{
	/* A lap on, so that the numbers just before it have the right remainder too. */
	order->number = arrival->number + order->rule->modulus;
	order->first = order->lowest = order->number;
	order->top = range_of(order->number, arrival);
	order->forgot = false;
}

static void advance(struct reordering *order, const struct arrival *arrival, u64 step)
{
	order->number = order->top.last + step;
	if (step == 1) {
		order->top.last++;
		order->top.bytes += arrival->size;
		return;
	}
	order->lost += step - 1;
	keep_range(order, &order->top);
	order->top = range_of(order->number, arrival);
	forget_old_ranges(order, arrival->time);
}

/* Adds a number from the gap beneath the range @above, and joins what then touches. */
static void fill_gap(struct reordering *order, const struct arrival *arrival,
		     struct number_range *above)
{
	struct number_range range = range_of(order->number, arrival);
	u64 unused;
	struct number_range *below = ranges_find(order->ranges, range.first - 1, &unused);

	range.since = above->since;
	if (below && below->last == range.first - 1) {
		range.first = below->first;
		range.since = below->since;
		range.bytes += below->bytes;
		drop_range(order, below);
	}
	if (above->first == range.last + 1) {
		range.last = above->last;
		range.bytes += above->bytes;
		if (above == &order->top) {
			order->top = range;
			return;
		}
		drop_range(order, above);
	}
	keep_range(order, &range);
	forget_old_ranges(order, arrival->time);
}

/* Returns false if the sender has begun anew. */
static bool add_lower(struct reordering *order, struct arrival *arrival)
{
	bool idle = past_idle(order, order->accepted_at, arrival->time);
	u64 number = order->number, bytes_above;
	struct number_range *above =
		ranges_find(order->ranges, number, &bytes_above) ?: &order->top;

	if (!reseq_before(number, above->first)) {
		arrival->duplicate = !idle && !past_window(order, number);
		order->duplicates += arrival->duplicate;
		return arrival->duplicate;
	}
	if (past_window(order, number) && past_idle(order, above->since, arrival->time))
		return false;
	if (reseq_before(number, order->lowest)) {
		if (idle || order->forgot || order->first - number > order->rule->window)
			return false;
		order->lost += order->lowest - number;
		order->lowest = number;
	}
	order->lost--;
	order->reordered++;
	order->lateness = arrival->time - above->since;
	if (order->reordered == 1 || order->lateness > order->rto) {
		order->rto = order->lateness;
		order->worst = (typeof(order->worst)){ arrival->time, number, order->restarts };
	}
	order->rbo = max(order->rbo, bytes_above + order->top.bytes);
	fill_gap(order, arrival, above);
	return true;
}

void reordering_add(struct reordering *order, struct arrival *arrival)
{
	const struct reseq_rule *rule = order->rule;
	u64 step = reseq_distance(rule, order->top.last, arrival->number);

	arrival->duplicate = false;
	order->lateness = 0;
	if (!order->packets++) {
		begin(order, arrival);
	} else if (step == 1 || reseq_is_ahead(rule, step - 1)) {
		advance(order, arrival, step);
	} else {
		order->number = order->top.last - (step ? rule->max_number - step + 1 : 0);
		if (order->top.last - order->number > MAX_SPAN || !add_lower(order, arrival)) {
			order->restarts++;
			reordering_finish(order);
			begin(order, arrival);
		}
	}
	if (!arrival->duplicate)
		order->accepted_at = arrival->time;
}
