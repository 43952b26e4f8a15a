// SPDX-License-Identifier: GPL-2.0
/*
 * A number below the highest is a copy, a reordered packet, or the sender's new beginning.
 * The engine decides that by "window" and "idle", and so does this, for a T long enough
 * to wait for any gap that is within the window or younger than "idle".
 */
#include "measure/reordering.h"

#include <stdlib.h>

#include "common/memory.h"
#include "core/held.h"

#define BUDGET_RUNS (1 << 20)
#define OWN_RUNS    16 /* a flow keeps these whatever the others use */
/* Keeps all that is remembered comparable, however 64-bit numbers leap. */
#define MAX_SPAN BIT_ULL(61)

static void keep_run(struct order *order, const struct run *run)
{
	struct run *kept = xreallocarray(NULL, 1, sizeof(*kept));

	*kept = *run;
	runs_insert(&order->runs, kept);
	order->run_count++;
	order->budget->runs++;
}

static void drop_run(struct order *order, struct run *run)
{
	runs_remove(&order->runs, run);
	free(run);
	order->run_count--;
	order->budget->runs--;
}

void order_finish(struct order *order)
{
	while (order->runs)
		drop_run(order, order->runs);
}

static bool past_window(const struct order *order, u64 number)
{
	return order->top.last - number >= order->rule->window;
}

static bool past_idle(const struct order *order, u64 since, u64 now)
{
	return now - since >= order->rule->idle;
}

static void forget_old_runs(struct order *order, u64 now)
{
	struct run *run;

	while ((run = runs_lowest(order->runs))) {
		bool old = past_window(order, run->last) && past_idle(order, run->since, now);

		if (!old && order->top.last - run->first < MAX_SPAN) {
			if (order->budget->runs <= BUDGET_RUNS || order->run_count <= OWN_RUNS)
				return;
			order->budget->exceeded = true;
		}
		order->lowest = run->last + 1;
		order->forgot = true;
		drop_run(order, run);
	}
}

static struct run run_of(u64 number, const struct arrival *arrival)
{
	return (struct run){
		.first = number, .last = number, .since = arrival->time, .bytes = arrival->size
	};
}

static void begin(struct order *order, const struct arrival *arrival)
{
	/* A lap on, so that the numbers just before it have the right remainder too. */
	order->number = arrival->number + order->rule->modulus;
	order->first = order->lowest = order->number;
	order->top = run_of(order->number, arrival);
	order->forgot = false;
}

static void advance(struct order *order, const struct arrival *arrival, u64 step)
{
	order->number = order->top.last + step;
	if (step == 1) {
		order->top.last++;
		order->top.bytes += arrival->size;
		return;
	}
	order->lost += step - 1;
	keep_run(order, &order->top);
	order->top = run_of(order->number, arrival);
	forget_old_runs(order, arrival->time);
}

/* Adds a number from the gap beneath the run @above, and joins what then touches. */
static void fill_gap(struct order *order, const struct arrival *arrival, struct run *above)
{
	struct run run = run_of(order->number, arrival);
	u64 unused;
	struct run *below = runs_find(order->runs, run.first - 1, &unused);

	run.since = above->since;
	if (below && below->last == run.first - 1) {
		run.first = below->first;
		run.since = below->since;
		run.bytes += below->bytes;
		drop_run(order, below);
	}
	if (above->first == run.last + 1) {
		run.last = above->last;
		run.bytes += above->bytes;
		if (above == &order->top) {
			order->top = run;
			return;
		}
		drop_run(order, above);
	}
	keep_run(order, &run);
	forget_old_runs(order, arrival->time);
}

/* Returns false if the sender has begun anew. */
static bool add_lower(struct order *order, struct arrival *arrival)
{
	bool idle = past_idle(order, order->accepted_at, arrival->time);
	u64 number = order->number, bytes_above;
	struct run *above = runs_find(order->runs, number, &bytes_above) ?: &order->top;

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

void order_add(struct order *order, struct arrival *arrival)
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
			order_finish(order);
			begin(order, arrival);
		}
	}
	if (!arrival->duplicate)
		order->accepted_at = arrival->time;
}
