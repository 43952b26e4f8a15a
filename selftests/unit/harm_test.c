// SPDX-License-Identifier: GPL-2.0
/* Odd traffic costs a packet or two, never the flow. An argument gives the number of seeds. */
#include <stdlib.h>

#include "common/memory.h"
#include "judges/harm.h"
#include "judges/theorem1.h"
#include "rigs/engine_rig.h"
#include "traffic/odd_traffic.h"
#include "traffic/random.h"
#include "unit/tap.h"

#define PICK(seed, list) ((list)[random_below(seed, ARRAY_SIZE(list))])

static const char *const carriers[] = { "rtp", "iperf3", "wireguard" };

static u64 seeds = 300;

static struct odd_traffic some_traffic(u64 *seed)
{
	struct odd_traffic traffic = { .packets = 2100 };

	traffic.seed = random_next(seed);
	traffic.first_number = -random_below(seed, 3000);
	traffic.legs = 1 + random_below(seed, 3);
	traffic.copied = random_below(seed, 2);
	traffic.steady = random_below(seed, 2);
	traffic.skew = random_below(seed, 30);
	traffic.jitter = random_below(seed, 2) * random_below(seed, 10);
	traffic.loss_percent = random_below(seed, 2) * random_below(seed, 6);
	traffic.fragment_percent = random_below(seed, 2) * 10;
	return traffic;
}

/* Frees @words. */
static struct harm play(struct trace *trace, char *words)
{
	struct engine_rig rig;

	rig_init(&rig, words);
	rig_play(&rig, trace);
	rig_free(&rig);
	free(words);
	return harm_done(trace);
}

static u64 enough_time(const struct trace *trace, u64 *seed, u64 spare)
{
	return true_rto(trace) + random_below(seed, 2) * random_below(seed, spare);
}

static bool is_within(struct harm harm, u32 cost, u64 timeout)
{
	if (harm.missing + harm.misplaced <= cost && !harm.twice && harm.longest_wait <= timeout)
		return true;
	tap_note("%u missing, %u misplaced, %u twice; one waited %llu ns of %llu", harm.missing,
		 harm.misplaced, harm.twice, harm.longest_wait, timeout);
	return false;
}

static bool anomalies_cost_little(u64 seed, u32 kinds)
{
	struct odd_traffic traffic = some_traffic(&seed);
	struct trace trace = {};
	struct harm harm;
	u32 anomalies;
	u64 timeout;

	traffic.anomalies = kinds;
	anomalies = odd_trace(&trace, &traffic);
	timeout = enough_time(&trace, &seed, 30 * ODD_PERIOD);
	harm = play(&trace,
		    xasprintf("seq %s timeout %lluns buffer 1MB window %u", PICK(&seed, carriers),
			      timeout, random_below(&seed, 2) ? ODD_WINDOW : 3000));
	trace_free(&trace);
	return is_within(harm, 2 * anomalies, timeout);
}

/* T may be many laps, so long as no packet is a quarter of a lap out of place. */
static bool short_counter_costs_nothing(u64 seed, u32 modulus)
{
	struct odd_traffic traffic = some_traffic(&seed);
	struct trace trace = {};
	struct harm harm;
	u64 timeout;

	traffic.steady = true;
	traffic.skew %= modulus / 8;
	traffic.jitter %= modulus / 8;
	traffic.loss_percent %= 3;
	odd_trace(&trace, &traffic);
	timeout = enough_time(&trace, &seed, 3ULL * modulus * ODD_PERIOD);
	harm = play(&trace,
		    xasprintf("seq rtp modulus %u timeout %lluns buffer 1MB", modulus, timeout));
	trace_free(&trace);
	return is_within(harm, 0, timeout);
}

/* Any T and B, with a share of the numbers replaced by nonsense. */
static bool nothing_is_dropped(u64 seed, u32 nonsense_percent)
{
	static const char *const options[] = {
		"",	     "start first", "modulus 16",    "paths 2",
		"adapt 0ns", "packets 3",   "strays follow",
	};
	struct odd_traffic traffic = some_traffic(&seed);
	u64 timeout = random_below(&seed, 50 * ODD_PERIOD), range = 1ULL << random_below(&seed, 40);
	struct trace trace = {};
	bool kept;

	traffic.anomalies = ANOMALY_ALL;
	odd_trace(&trace, &traffic);
	for (size_t i = 0; i < trace.count; i++)
		if (random_below(&seed, 100) < nonsense_percent)
			trace.packets[i].number = random_below(&seed, range);
	kept = play(&trace,
		    xasprintf("seq %s timeout %lluns buffer %lluB drop never %s",
			      PICK(&seed, carriers), timeout, range % 9973, PICK(&seed, options)))
		       .longest_wait <= timeout;
	kept &= trace.departed == trace.count;
	trace_free(&trace);
	return kept;
}

/* Under the defaults, which guess. T may be too short if @percent_of_rto says so. */
static bool is_theorem1(u64 seed, u32 percent_of_rto)
{
	struct odd_traffic traffic = some_traffic(&seed);
	struct trace trace = {};
	u64 timeout, *expected;
	bool same;

	traffic.packets = 400;
	traffic.first_number = 65500;
	traffic.copied = false;
	traffic.fragment_percent = 0;
	if (percent_of_rto >= 100)
		traffic.skew *= 1 + random_below(&seed, 8);
	odd_trace(&trace, &traffic);
	timeout = true_rto(&trace) * percent_of_rto / 100;
	play(&trace, xasprintf("seq %s timeout %lluns buffer 1MB start 65500",
			       PICK(&seed, carriers), timeout));
	expected = theorem1_departures(&trace, traffic.first_number, timeout);
	same = theorem1_order_holds(&trace, expected, traffic.first_number);
	for (size_t i = 0; i < trace.count; i++)
		same &= trace.packets[i].departure == expected[i];
	free(expected);
	trace_free(&trace);
	return same;
}

static void test(bool (*holds)(u64 seed, u32 argument), u32 argument, const char *name)
{
	u32 failed = 0;

	for (u64 seed = 1; seed <= seeds; seed++) {
		if (holds(seed, argument))
			continue;
		tap_note("seed %llu fails", seed);
		failed++;
	}
	tap_equal(failed, 0, "%s", name);
}

int main(int argc, char **argv)
{
	if (argc > 1)
		seeds = strtoull(argv[1], NULL, 10);
	test(anomalies_cost_little, 0, "legs, loss and fragments cost nothing");
	test(anomalies_cost_little, ANOMALY_STRAY, "a stray costs at most two packets");
	test(anomalies_cost_little, ANOMALY_STALL, "so does a leg that stalls");
	test(anomalies_cost_little, ANOMALY_RESTART, "and a restart");
	test(anomalies_cost_little, ANOMALY_OUTAGE, "and an outage");
	test(anomalies_cost_little, ANOMALY_ALL, "and each of them in a mix");
	test(short_counter_costs_nothing, 16, "a counter of 4 bits costs nothing");
	test(short_counter_costs_nothing, 256, "nor one of 8 bits");
	test(nothing_is_dropped, 0, "drop never: what comes in goes out");
	test(nothing_is_dropped, 30, "also among forged numbers");
	test(nothing_is_dropped, 100, "and with no real ones");
	test(is_theorem1, 100, "with no anomaly and T at the RTO, departures are Theorem 1's");
	test(is_theorem1, 250, "also with a generous T");
	test(is_theorem1, 60, "and with one that is too short");
	return tap_done();
}
