// SPDX-License-Identifier: GPL-2.0
/*
 * From measured flows to rules. T is the RTO (Theorem 2). B is more than the RBO, as the
 * buffer also fills behind a loss and at the start, so the engine itself is asked.
 */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "analysis/measurement.h"
#include "options/words.h"

/* A flow's part in one pass over the log of arrivals. */
struct lane {
	u64 timeout;
	struct simulated_buffer *buffer;
	u64 packets_left; /* zero if it takes no part */
	struct simulated_result result;

	/* The token bucket's level, in bytes and billionths of one, and when it was so */
	u64 level, level_fraction, level_time;
};

struct pass {
	struct measurement *measurement;
	struct lane *lanes;
	struct simulated_pool pool;
	bool fit_buckets;
};

/* The mean rate. It leaves out one packet, since n packets span n - 1 intervals. */
static u64 mean_rate(const struct flow *flow)
{
	u64 duration = flow->last_time - flow->first_time;
	double bytes = flow->bytes - flow->first_size;

	return duration ? fmin(ceil(bytes * NSEC_PER_SEC / duration), BIT_ULL(62)) : 0;
}

/* The burst is the highest that a bucket gets which leaks at the flow's rate. */
static void fill_bucket(struct flow *flow, struct lane *lane, const struct arrival *arrival)
{
	u64 elapsed = arrival->time - lane->level_time, ns = elapsed % NSEC_PER_SEC;
	u64 billionths = flow->rate % NSEC_PER_SEC * ns + lane->level_fraction;
	u64 leaked = flow->rate * (elapsed / NSEC_PER_SEC) + flow->rate / NSEC_PER_SEC * ns +
		     billionths / NSEC_PER_SEC;

	/* The level is rounded up, and the fraction is what has leaked of its last byte. */
	lane->level_fraction = leaked < lane->level ? billionths % NSEC_PER_SEC : 0;
	lane->level = (leaked < lane->level ? lane->level - leaked : 0) + arrival->size;
	lane->level_time = arrival->time;
	flow->burst = max(flow->burst, lane->level);
}

static void visit(void *context, u32 index, const struct arrival *arrival)
{
	struct pass *pass = context;
	struct flow *flow = pass->measurement->flows[index];
	struct lane *lane = &pass->lanes[index];

	if (!lane->packets_left)
		return;
	if (pass->fit_buckets)
		fill_bucket(flow, lane, arrival);
	if (!lane->buffer)
		lane->buffer = simulated_buffer_new(&pass->pool, flow->order.rule, lane->timeout);
	simulated_buffer_add(lane->buffer, arrival);
	if (!--lane->packets_left) {
		lane->result = simulated_buffer_finish(lane->buffer);
		lane->buffer = NULL;
	}
}

/*
 * Tries each flow under the T that @choose gives it, and hands the outcome to @take.
 * The first pass is under the flows' own T, and the others reuse it where they can.
 */
static int run_pass(struct measurement *measurement, bool first,
		    u64 (*choose)(const struct flow *flow),
		    void (*take)(struct flow *flow, const struct simulated_result *result),
		    struct error *error)
{
	struct pass pass = { .measurement = measurement, .fit_buckets = first };
	bool needed = false;
	int result;

	pass.lanes = xcalloc(measurement->flow_count, sizeof(*pass.lanes));
	for (size_t i = 0; i < measurement->flow_count; i++) {
		const struct flow *flow = measurement->flows[i];
		struct lane *lane = &pass.lanes[i];

		*lane = (struct lane){ .timeout = choose(flow), .result = flow->alone };
		if (first || lane->timeout != flow->timeout) {
			lane->packets_left = flow->order.packets;
			needed = true;
		}
	}
	result = needed ? arrival_log_play(&measurement->log, visit, &pass, error) : 0;
	for (size_t i = 0; i < measurement->flow_count; i++) {
		if (pass.lanes[i].buffer)
			simulated_buffer_finish(pass.lanes[i].buffer);
		take(measurement->flows[i], &pass.lanes[i].result);
	}
	simulated_pool_free(&pass.pool);
	free(pass.lanes);
	return result;
}

static u64 own_timeout(const struct flow *flow)
{
	return flow->timeout;
}

static void take_own(struct flow *flow, const struct simulated_result *result)
{
	flow->alone = *result;
}

static u64 group_timeout(const struct flow *flow)
{
	return flow->group->advice.timeout_ns;
}

static void take_for_group(struct flow *flow, const struct simulated_result *result)
{
	struct rule_advice *advice = &flow->group->advice;

	advice->buffer_bytes = max(advice->buffer_bytes, result->peak_bytes);
	advice->discarded += result->discarded;
	flow->group->restarted |= result->restarts > 0;
}

static u64 raised_timeout(const struct flow *flow)
{
	return flow->group->advice.raised_timeout_ns;
}

static void take_raised(struct flow *flow, const struct simulated_result *result)
{
	struct rule_advice *advice = &flow->group->advice;

	advice->raised_buffer_bytes = max(advice->raised_buffer_bytes, result->peak_bytes);
}

static bool has_port(const struct group *group, u16 port)
{
	return port >= group->port_min && port <= group->port_max;
}

/* A rule's port matches either end, so the two directions of a call share one. */
static bool belongs_to(const struct flow *flow, const struct group *group)
{
	if (flow->name.probe != group->probe)
		return false;
	if (flow->port_min != flow->port_max)
		return has_port(group, flow->port_min) && has_port(group, flow->port_max);
	return has_port(group, flow->ports >> 16) || has_port(group, flow->ports);
}

static struct group *group_for(struct measurement *measurement, const struct flow *flow)
{
	struct group *group;

	for (size_t i = 0; i < measurement->group_count; i++)
		if (belongs_to(flow, measurement->groups[i]))
			return measurement->groups[i];
	group = xcalloc(1, sizeof(*group));
	group->probe = flow->name.probe;
	group->port_min = flow->port_min;
	group->port_max = flow->port_max;
	group->index = measurement->group_count;
	group->advice.min_size = flow->min_size;
	measurement->groups = array_grow(measurement->groups, measurement->group_count,
					 &measurement->group_capacity, sizeof(group));
	measurement->groups[measurement->group_count++] = group;
	return group;
}

static void join_group(struct measurement *measurement, struct flow *flow)
{
	struct rule_advice *advice;

	flow->group = group_for(measurement, flow);
	advice = &flow->group->advice;
	advice->flows++;
	advice->packets += flow->order.packets;
	advice->reordered += flow->order.reordered;
	advice->timeout_ns = max(advice->timeout_ns, flow->timeout);
	advice->min_size = min(advice->min_size, flow->min_size);
	advice->max_size = max(advice->max_size, flow->max_size);
}

static void write_options(struct group *group)
{
	const struct reseq_rule *measured = &group->probe->rule;
	struct rule_advice *advice = &group->advice;
	struct reseq_options *options = &advice->options;
	struct reseq_rule rule;

	*options = group->probe->options;
	reseq_option_set(options, TCA_RESEQ_TIMEOUT, advice->timeout_ns);
	reseq_option_set(options, TCA_RESEQ_BUFFER, advice->buffer_bytes);
	if (group->probe->needs_port) {
		reseq_option_set(options, TCA_RESEQ_PORT_MIN, group->port_min);
		reseq_option_set(options, TCA_RESEQ_PORT_MAX, group->port_max);
	}
	if (advice->flows > RESEQ_DEFAULT_FLOWS && !reseq_option_given(options, TCA_RESEQ_FLOWS))
		reseq_option_set(options, TCA_RESEQ_FLOWS, advice->flows);

	/* These two defaults grow with T and B, and the restarts must still be seen as such. */
	if (!group->restarted || reseq_rule_init(&rule, options))
		return;
	if (rule.window != measured->window)
		reseq_option_set(options, TCA_RESEQ_WINDOW, measured->window);
	if (rule.idle != measured->idle)
		reseq_option_set(options, TCA_RESEQ_IDLE, measured->idle);
}

static int by_packets(const void *a, const void *b)
{
	const struct group *one = *(struct group *const *)a, *other = *(struct group *const *)b;

	if (one->advice.packets != other->advice.packets)
		return one->advice.packets > other->advice.packets ? -1 : 1;
	return one->index < other->index ? -1 : 1;
}

int measurement_size(struct measurement *measurement, struct error *error)
{
	u64 discarded = 0;

	for (size_t i = 0; i < measurement->flow_count; i++) {
		struct flow *flow = measurement->flows[i];

		flow->rate = mean_rate(flow);
		flow->timeout = min(flow->order.rto, RESEQ_MAX_TIMEOUT);
		join_group(measurement, flow);
	}
	if (run_pass(measurement, true, own_timeout, take_own, error) ||
	    run_pass(measurement, false, group_timeout, take_for_group, error))
		return -1;
	for (size_t i = 0; i < measurement->group_count; i++) {
		write_options(measurement->groups[i]);
		discarded += measurement->groups[i]->advice.discarded;
	}
	if (measurement->group_count)
		qsort(measurement->groups, measurement->group_count, sizeof(*measurement->groups),
		      by_packets);
	if (discarded)
		warnings_add(
			&measurement->warnings,
			"even these settings would discard %llu packet%s; if the sender restarted, "
			"try a smaller --window or --idle",
			discarded, plural(discarded));
	return 0;
}

int measurement_raise(struct measurement *measurement, u64 (*raise_timeout)(u64 measured_ns),
		      struct error *error)
{
	for (size_t i = 0; i < measurement->group_count; i++) {
		struct rule_advice *advice = &measurement->groups[i]->advice;
		u64 raised = raise_timeout ? raise_timeout(advice->timeout_ns) : advice->timeout_ns;

		advice->raised_timeout_ns = min(raised, RESEQ_MAX_TIMEOUT);
		advice->raised_buffer_bytes = advice->buffer_bytes;
	}
	return raise_timeout ? run_pass(measurement, false, raised_timeout, take_raised, error) : 0;
}
