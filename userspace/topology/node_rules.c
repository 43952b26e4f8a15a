// SPDX-License-Identifier: GPL-2.0
#include "topology/node_rules.h"

#include <stdlib.h>

#include "common/memory.h"
#include "topology/builder.h"
#include "topology/reader.h"

static struct node_rule make_rule(const struct analysis *analysis, u32 stop)
{
	const struct network *network = analysis->network;
	const struct net_flow *flow = &network->flows[network->stops[stop].flow];
	const struct stop_bounds *bounds = &analysis->stops[stop];

	return (struct node_rule){
		.flow = flow->name,
		.timeout_ns = round_bound(bounds->timeout),
		.buffer_bytes = analysis_buffer_bytes(analysis, stop),
		.min_size = max((u64)flow->min_size, 1),
		.jitter_ns = round_bound(bounds->jitter -
					 (analysis->settings.lossless ? 0 : bounds->timeout)),
		.seq = flow->labels[LABEL_SEQ],
		.port = flow->labels[LABEL_PORT],
		.src = flow->labels[LABEL_SRC],
		.dst = flow->labels[LABEL_DST],
		.vlan = flow->labels[LABEL_VLAN],
	};
}

static int collect(const struct network_plan *plan, u32 node, struct node_rules *rules,
		   struct error *error)
{
	const struct network *network = rules->network;
	size_t capacity = 0;

	for (u32 i = 0; i < network->stop_count; i++) {
		struct node_rule rule;

		if (network->stops[i].node != node || plan->analysis->stops[i].timeout == 0)
			continue;
		rule = make_rule(plan->analysis, i);
		if (!rule.seq)
			return error_set(
				error,
				"flow '%s' does not say where its sequence number is; give it a seq, such as \"rtp\"",
				rule.flow);
		rules->rules = array_grow(rules->rules, rules->count, &capacity, sizeof(rule));
		rules->rules[rules->count++] = rule;
	}
	if (!rules->count)
		return error_set(
			error,
			"placement '%s' puts no buffer at %s; 'reseq plan' shows where they go",
			plan->placement, network->nodes[node].name);
	return 0;
}

static int plan_node(const struct network_options *options, const char *name,
		     struct node_rules *rules, struct error *error)
{
	u32 node = network_find_node(rules->network, name);
	struct network_plan plan;
	struct error warning;
	int err;

	if (node == NET_NONE)
		return error_set(error, "there is no node '%s'", name);
	if (network_options_plan(options, rules->network, &plan, error))
		return -1;
	if (network_plan_warning(&plan, &warning))
		network_add_warning(rules->network, warning.text);
	rules->warnings = rules->network->warnings;
	rules->warning_count = rules->network->warning_count;
	err = collect(&plan, node, rules, error);
	analysis_free(plan.analysis);
	return err;
}

int node_rules_load(const char *path, const struct network_options *options, const char *node,
		    struct node_rules *rules, struct error *error)
{
	*rules = (struct node_rules){};
	if (network_options_check(options, error))
		return -1;
	rules->network = network_read(path, error);
	if (!rules->network)
		return -1;
	if (!plan_node(options, node, rules, error))
		return 0;
	node_rules_free(rules);
	return error_wrap(error, "%s", path);
}

void node_rules_free(struct node_rules *rules)
{
	network_free(rules->network);
	free(rules->rules);
	*rules = (struct node_rules){};
}
