// SPDX-License-Identifier: GPL-2.0
#include "setup/sizing.h"

#define MIN_FRAME 64
/* The truesize of a tiny packet, from a driver that gives each a page. */
#define WORST_OVERHEAD 4608

void size_rule(struct reseq_rule *rule, const struct traffic_bounds *bounds,
	       struct reseq_options *options)
{
	u64 longest_wait = min(bounds->jitter_ns, RESEQ_MAX_IDLE) + rule->timeout;

	/*
	 * A straggler or a second copy must not pass for a sender that has restarted.
	 * With no plan the qdisc's defaults stand, as they do in tc and in a replay.
	 */
	if (bounds->packets && !reseq_option_given(options, TCA_RESEQ_WINDOW))
		rule->window = reseq_window_for(rule, min(2 * bounds->packets, (u64)U32_MAX));
	if (!reseq_option_given(options, TCA_RESEQ_IDLE))
		rule->idle = min(max(rule->idle, 2 * longest_wait), RESEQ_MAX_IDLE);
	/* The lossless B does not cover the wait at a flow's start. */
	if (bounds->lossless && !reseq_option_given(options, TCA_RESEQ_OVERFLOW))
		rule->overflow_flush = true;
}

/* From the options alone, so that a rule read back from the kernel counts as a new one does. */
static u64 most_packets(const struct reseq_options *options)
{
	u64 by_size = reseq_option(options, TCA_RESEQ_BUFFER, 0) / MIN_FRAME + 1;
	u64 by_numbers =
		2 * max(reseq_option(options, TCA_RESEQ_WINDOW, 0), RESEQ_MIN_DEFAULT_WINDOW);

	return min(min(by_size, by_numbers), reseq_option(options, TCA_RESEQ_PACKETS, U32_MAX));
}

struct reseq_options size_qdisc(const struct rule_list *rules, const struct reseq_options *given,
				const struct reseq_options *present)
{
	struct {
		int attribute;
		u64 usual, most, needed;
	} limits[] = {
		{ TCA_RESEQ_FLOWS, RESEQ_DEFAULT_FLOWS, TC_RESEQ_MAX_FLOWS, rules->count },
		{ TCA_RESEQ_LIMIT, RESEQ_DEFAULT_LIMIT, RESEQ_MAX_LIMIT, 0 },
		{ TCA_RESEQ_MEMORY_LIMIT, RESEQ_DEFAULT_MEMORY_LIMIT, RESEQ_MAX_BYTES, 0 },
	};
	struct reseq_options sized = {};

	/* Room for a full buffer under every rule at once */
	for (size_t i = 0; i < rules->count; i++) {
		const struct reseq_options *options = &rules->rules[i].options;

		limits[1].needed += most_packets(options);
		limits[2].needed += most_packets(options) * WORST_OVERHEAD +
				    2 * reseq_option(options, TCA_RESEQ_BUFFER, 0);
	}
	for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
		int attribute = limits[i].attribute;
		u64 least = reseq_option(present, attribute, limits[i].usual);
		u64 enough = min(max(least, limits[i].needed), limits[i].most);

		reseq_option_set(&sized, attribute, reseq_option(given, attribute, enough));
	}
	return sized;
}
