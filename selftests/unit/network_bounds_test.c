// SPDX-License-Identifier: GPL-2.0
/* The network analysis against a simulation. An argument sets the number of networks. */
#include <stdlib.h>
#include <string.h>

#include "calculus/placement.h"
#include "judges/network_simulation.h"
#include "traffic/random.h"
#include "traffic/random_network.h"
#include "unit/tap.h"

struct tally {
	u64 networks, packets, buffers;
	u64 late, jittery, slow_ports, discards, disorder;
	u64 full_timeouts, full_buffers; /* bounds that were reached */
};

static void judge(const struct analysis *plan, const struct observation *seen, struct tally *tally)
{
	const struct network *network = plan->network;

	for (u32 i = 0; i < network->stop_count; i++, seen++) {
		const struct stop_bounds *bounds = &plan->stops[i];
		const struct net_stop *stop = &network->stops[i];

		if (stop->port == NET_NONE) {
			tally->packets += seen->left;
			continue;
		}
		tally->late += seen->most_delay > round_bound(bounds->delay);
		tally->jittery +=
			seen->most_delay - seen->least_delay > round_bound(bounds->jitter);
		tally->slow_ports += seen->port_delay > round_bound(plan->port_delays[stop->port]);
		tally->discards += seen->arrived - seen->left;
		if (network->flows[stop->flow].in_order && stop->destination)
			tally->disorder += seen->out_of_order;
		if (bounds->timeout == 0)
			continue;
		tally->buffers++;
		tally->full_timeouts += seen->rto == round_bound(bounds->timeout);
		tally->full_buffers += seen->held_bytes == analysis_buffer_bytes(plan, i);
	}
}

static u64 violations(const struct tally *tally)
{
	return tally->late + tally->jittery + tally->slow_ports + tally->discards + tally->disorder;
}

static void try_network(u64 seed, struct analysis_settings settings, struct adversary adversary,
			struct tally *tally)
{
	struct network *network = random_network(seed, 5, seed % 2 ? 2 : 7);
	struct analysis *plan = analysis_new(network, settings);
	struct observation *seen;
	struct error error;

	adversary.seed = ~seed;
	adversary.packets = 80;
	adversary.loss_percent = settings.lossless ? 0 : 1 + random_below(&adversary.seed, 15);
	adversary.slow_percent = 3 + random_below(&adversary.seed, 40);
	adversary.whim_percent = 30 * random_below(&adversary.seed, 3);
	adversary.pause_percent = random_below(&adversary.seed, 12);
	for (size_t i = 0; i < network->stop_count; i++)
		plan->placed[i] = random_below(&adversary.seed, 3) < seed % 4;
	if (!analysis_run(plan, &error)) {
		seen = simulate_network(plan, adversary);
		judge(plan, seen, tally);
		tally->networks++;
		free(seen);
	}
	analysis_free(plan);
	network_free(network);
}

static void test_random_networks(u64 count, bool lossless)
{
	struct analysis_settings settings = { .lossless = lossless };
	const char *name = lossless ? "lossless" : "lossy";
	struct tally tally = {}, short_timeout = {}, small_buffer = {};

	for (u64 seed = 0; seed < count; seed++) {
		u64 before = violations(&tally);

		try_network(seed, settings, (struct adversary){}, &tally);
		if (!before && violations(&tally))
			tap_note("the first violation is with seed %llu", seed);
	}
	tap_note("%llu networks, %llu packets, %llu buffers; T reached in %llu, B in %llu",
		 tally.networks, tally.packets, tally.buffers, tally.full_timeouts,
		 tally.full_buffers);
	tap_ok(tally.networks > count / 2, "%s: most random networks have bounds", name);
	tap_equal(tally.late, 0, "%s: no delay is above its bound", name);
	tap_equal(tally.jittery, 0, "%s: no jitter is above its bound", name);
	tap_equal(tally.slow_ports, 0, "%s: no port is slower than its bound", name);
	tap_equal(tally.discards, 0, "%s: no buffer discards a packet", name);
	tap_equal(tally.disorder, 0, "%s: every flow that needs order has it", name);

	for (u64 seed = 0; seed < 150; seed++) {
		try_network(seed, settings, (struct adversary){ .timeout_cut = 1 }, &short_timeout);
		try_network(seed, settings, (struct adversary){ .bytes_cut = 1 }, &small_buffer);
	}
	tap_ok(short_timeout.discards, "%s: a nanosecond less of T would be noticed", name);
	tap_ok(small_buffer.discards, "%s: a byte less of B would be noticed", name);
}

/* The first packet is slow in both fabrics, and S2's port is busy with a frame of 1,500 B. */
static bool six_packet_trace(const char *node, u32 number, bool in_fabric)
{
	return in_fabric ? number == 1 : !strcmp(node, "h2");
}

static void test_unsafe_step(bool paper)
{
	enum {
		H1,
		S1,
		S2,
		H2
	};
	struct network *network = network_from_text(case_study_1);
	struct analysis *plan = analysis_new(
		network, (struct analysis_settings){ .lossless = true, .paper = paper });
	const char *name = paper ? "paper" : "tight";
	struct observation *seen;
	struct tally tally = {};
	struct error error;

	place_by_strategy(plan, STRATEGY_EDGE);
	tap_ok(!analysis_run(plan, &error), "%s: case study 1 with a buffer at S2", name);
	seen = simulate_network(plan,
				(struct adversary){ .packets = 6, .script = six_packet_trace });
	judge(plan, seen, &tally);
	tap_equal(seen[S2].burst_bytes, 320, "%s: it releases five packets at once", name);
	tap_equal(seen[H2].port_delay, 15036, "%s: the sixth waits 15.036 us at the port", name);
	tap_equal(violations(&tally), paper, "%s: that %s the bound of %llu ns", name,
		  paper ? "breaks" : "keeps",
		  round_bound(plan->port_delays[network->stops[H2].port]));
	tap_equal(analysis_is_unsafe(plan, S2), paper, "%s: %s warning", name, paper ? "a" : "no");
	free(seen);
	analysis_free(plan);
	network_free(network);
}

int main(int argc, char **argv)
{
	u64 count = argc > 1 ? strtoull(argv[1], NULL, 10) : 800;

	test_unsafe_step(true);
	test_unsafe_step(false);
	test_random_networks(count, true);
	test_random_networks(count, false);
	return tap_done();
}
