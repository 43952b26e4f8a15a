// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "calculus/buffer.h"
#include "plan/network_report.h"
#include "plan/merge_report.h"
#include "plan/release_report.h"

static json_t *time_json(double ns)
{
	return json_u64(round_bound(ns));
}

static json_t *node_json(const struct network *network, u32 stop)
{
	return json_text(stop_name(network, stop));
}

static json_t *buffer_json(const struct analysis *analysis, u32 stop)
{
	return json_pack("{sososo}", "node", node_json(analysis->network, stop), "timeout_ns",
			 time_json(analysis->stops[stop].timeout), "buffer_bytes",
			 json_u64(buffer_size(analysis, stop)));
}

static json_t *arrival_json(const struct analysis *analysis, u32 stop)
{
	return json_pack("{sososo}", "node", node_json(analysis->network, stop), "delay_ns",
			 time_json(analysis->stops[stop].delay), "jitter_ns",
			 time_json(analysis->stops[stop].jitter));
}

static json_t *destination_json(const struct analysis *analysis, u32 stop)
{
	const struct network *network = analysis->network;
	json_t *destination = arrival_json(analysis, stop);

	json_object_set_new(destination, "rto_ns",
			    network->flows[network->stops[stop].flow].in_order ?
				    time_json(rto_on_leaving(&analysis->stops[stop])) :
				    json_null());
	return destination;
}

static json_t *hop_json(const struct analysis *analysis, u32 index)
{
	const struct network *network = analysis->network;
	const struct net_stop *stop = &network->stops[index];
	json_t *hop = arrival_json(analysis, index);

	json_object_set_new(hop, "port", json_text(network->ports[stop->port].name));
	json_object_set_new(hop, "port_delay_ns", time_json(analysis_port_delay(analysis, index)));
	json_object_set_new(hop, "rto_ns",
			    network->flows[stop->flow].in_order ?
				    time_json(analysis->stops[index].rto) :
				    json_null());
	return hop;
}

static json_t *flow_json(const struct analysis *analysis, const struct net_flow *flow,
			 bool with_hops)
{
	json_t *buffers = json_array(), *destinations = json_array(), *merges = json_array();
	json_t *releases = json_array(), *hops = with_hops ? json_array() : NULL;
	const struct analysis *start = analysis_at_start(analysis);
	struct flow_bounds bounds = analysis_flow(analysis, flow);
	bool has_deadline = isfinite(flow->deadline);

	for (u32 i = flow->first_stop; i < flow->end_stop; i++) {
		const struct net_stop *stop = &analysis->network->stops[i];

		if (analysis->stops[i].timeout > 0)
			json_array_append_new(buffers, buffer_json(analysis, i));
		if (stop->destination)
			json_array_append_new(destinations, destination_json(analysis, i));
		if (net_is_merge(analysis->network, stop))
			json_array_append_new(merges, merge_json(analysis, i));
		if (buffer_holds_longer(analysis, i))
			json_array_append_new(releases, release_json(analysis, i));
		if (hops && stop->port != NET_NONE)
			json_array_append_new(hops, hop_json(analysis, i));
	}
	return json_pack(
		"{sosososososbsososososososo*}", "name", json_text(flow->name), "priority",
		json_u64(flow->priority), "delay_ns", json_u64(bounds.delay_ns), "jitter_ns",
		json_u64(bounds.jitter_ns), "start_delay_ns",
		start ? json_u64(analysis_flow(start, flow).delay_ns) : json_null(), "in_order",
		flow->in_order, "deadline_ns",
		has_deadline ? time_json(floor(flow->deadline)) : json_null(), "deadline_met",
		has_deadline ? json_boolean(!misses_deadline(analysis, flow)) : json_null(),
		"buffers", buffers, "merges", merges, "releases", releases, "destinations",
		destinations, "hops", hops);
}

static void add_validity(const struct network *network, json_t *root)
{
	json_t *list = json_array();

	for (size_t i = 0; i < network->unmodelled_count; i++)
		json_array_append_new(list, json_text(network->unmodelled[i]));
	json_object_set_new(root, "bounds_hold", json_boolean(!network->unmodelled_count));
	json_object_set_new(root, "unmodelled", list);
}

json_t *network_plan_json(const struct network_plan *plan, bool hops)
{
	const struct analysis *analysis = plan->analysis;
	const struct network *network = analysis->network;
	struct plan_summary summary = network_plan_summary(plan);
	json_t *root = json_object(), *flows = json_array();

	json_object_set_new(root, "network", json_text(network->name ?: ""));
	add_validity(network, root);
	json_object_set_new(root, "method",
			    json_string(analysis->settings.paper ? "paper" : "tight"));
	json_object_set_new(root, "min_delay",
			    json_string(analysis->settings.zero_min_delay ? "zero" : "line"));
	json_object_set_new(root, "lossless", json_boolean(analysis->settings.lossless));
	json_object_set_new(root, "margin_ns", time_json(analysis->settings.margin));
	json_object_set_new(root, "placement", json_text(plan->placement));
	json_object_set_new(root, "exhaustive",
			    plan->searched ? json_boolean(plan->exhaustive) : json_null());
	json_object_set_new(root, "buffer_count", json_u64(summary.buffers));
	json_object_set_new(root, "total_buffer_bytes", json_u64(summary.buffer_bytes));
	json_object_set_new(root, "worst_delay_ns", json_u64(summary.worst_delay_ns));
	json_object_set_new(root, "missed_deadlines", json_u64(summary.missed_deadlines));
	for (size_t i = 0; i < network->flow_count; i++)
		json_array_append_new(flows, flow_json(analysis, &network->flows[i], hops));
	json_object_set_new(root, "flows", flows);
	return root;
}

json_t *comparison_json(const struct comparison *rows, size_t count, bool hops)
{
	json_t *root = json_object(), *list = json_array();

	for (const struct comparison *row = rows; row < rows + count; row++)
		json_array_append_new(
			list, json_pack("{sososo}", "placement", json_text(row->lossy.placement),
					"lossless", network_plan_json(&row->lossless, hops),
					"lossy", network_plan_json(&row->lossy, hops)));
	add_validity(rows->lossy.analysis->network, root);
	json_object_set_new(root, "placements", list);
	return root;
}
