// SPDX-License-Identifier: GPL-2.0
/* The best placement against trying them all, and against the fixed strategies. */
#include <stdint.h>

#include "calculus/placement.h"
#include "traffic/random_network.h"
#include "unit/tap.h"

#define NO_BOUND       U64_MAX
#define MAX_FREE_STOPS 8

/* Of the flows that need order. */
static u64 worst_delay(struct analysis *analysis, size_t budget)
{
	const struct network *network = analysis->network;
	struct error error;
	u64 worst = 0;

	if (analysis_run(analysis, &error) || analysis_buffer_count(analysis) > budget)
		return NO_BOUND;
	for (size_t i = 0; i < network->flow_count; i++) {
		u64 delay = analysis_flow(analysis, &network->flows[i]).delay_ns;

		if (network->flows[i].in_order)
			worst = max(worst, delay);
	}
	return worst;
}

/* Lists the switches on the paths of flows that need order. Returns false if they are too many. */
static bool list_free_stops(const struct network *network, u32 *stops, size_t *count)
{
	*count = 0;
	for (u32 i = 0; i < network->stop_count; i++) {
		const struct net_stop *stop = &network->stops[i];

		if (stop->parent == NET_NONE || stop->destination ||
		    !network->flows[stop->flow].in_order)
			continue;
		if (*count == MAX_FREE_STOPS)
			return false;
		stops[(*count)++] = i;
	}
	return true;
}

static u64 least_of_all(struct analysis *analysis, const u32 *stops, size_t count, size_t budget)
{
	u64 least = NO_BOUND;

	for (u32 subset = 0; subset < BIT(count); subset++) {
		u64 delay;

		for (size_t i = 0; i < count; i++)
			analysis->placed[stops[i]] = subset & BIT(i);
		delay = worst_delay(analysis, budget);
		least = min(least, delay);
	}
	return least;
}

static u64 least_of_strategies(struct analysis *analysis, size_t budget)
{
	u64 least = NO_BOUND;

	for (int strategy = 0; strategy < STRATEGY_COUNT; strategy++) {
		u64 delay;

		place_by_strategy(analysis, strategy);
		delay = worst_delay(analysis, budget);
		least = min(least, delay);
	}
	return least;
}

static u64 search(struct analysis *analysis, size_t budget, u64 effort, bool *exhaustive)
{
	struct error error;

	if (place_best(analysis, budget, effort, exhaustive, &error))
		return NO_BOUND;
	return worst_delay(analysis, budget);
}

static size_t budget_for(u64 seed, size_t least)
{
	return seed % 3 ? least + seed % 5 : SIZE_MAX;
}

static void test_small_networks(void)
{
	u64 tried = 0, different = 0, unproven = 0, infeasible = 0;

	for (u64 seed = 0; seed < 200; seed++) {
		struct network *network =
			random_network(seed, 4, 4, seed % 3 ? 0 : WITH_PRIORITIES | WITH_COPIES);
		struct analysis *analysis = analysis_new(network, (struct analysis_settings){});
		size_t count, budget = budget_for(seed, 1);
		u32 stops[MAX_FREE_STOPS];
		bool exhaustive;

		if (list_free_stops(network, stops, &count)) {
			u64 least = least_of_all(analysis, stops, count, budget);

			different +=
				search(analysis, budget, PLACE_BEST_EFFORT, &exhaustive) != least;
			unproven += !exhaustive;
			infeasible += least == NO_BOUND;
			tried++;
		}
		analysis_free(analysis);
		network_free(network);
	}
	tap_ok(tried - infeasible > 100 && infeasible,
	       "%llu small networks, %llu with no placement", tried, infeasible);
	tap_equal(different, 0, "best equals exhaustive search");
	tap_equal(unproven, 0, "and says that it was exhaustive");
}

static void test_larger_networks(void)
{
	u64 local = 0, worse = 0, better = 0;

	for (u64 seed = 0; seed < 60; seed++) {
		struct network *network = random_network(seed, 6, 10, 0);
		struct analysis *analysis = analysis_new(network, (struct analysis_settings){});
		size_t budget = budget_for(seed, network->flow_count);
		u64 fixed = least_of_strategies(analysis, budget), found;
		bool exhaustive;

		found = search(analysis, budget, 30000, &exhaustive);
		worse += found > fixed;
		local += !exhaustive;
		better += !exhaustive && found < fixed;
		analysis_free(analysis);
		network_free(network);
	}
	tap_equal(worse, 0, "best is never worse than a strategy within the budget");
	tap_ok(better > 0, "local search beats them all in %llu of %llu networks", better, local);
}

int main(void)
{
	test_small_networks();
	test_larger_networks();
	return tap_done();
}
