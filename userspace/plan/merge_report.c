// SPDX-License-Identifier: GPL-2.0
#include "plan/merge_report.h"

#include "calculus/merge.h"
#include "path/plan_json.h"
#include "text/table.h"
#include "text/units.h"

/* The neighbour from which an input comes. */
static const char *input_name(const struct network *network, const struct net_junction *junction,
			      size_t index)
{
	return stop_name(network, network->stops[junction->inputs[index]].parent);
}

json_t *merge_json(const struct analysis *analysis, u32 stop)
{
	const struct network *network = analysis->network;
	const struct net_junction *junction = net_junction(network, &network->stops[stop]);
	const char *port = port_after_junction(network, stop);
	struct merge_plan plan = merge_plan(analysis, stop);
	json_t *paths = path_timeouts_json(&plan.paths), *merge;

	for (size_t i = 0; i < plan.paths.count; i++)
		json_object_set_new(json_array_get(paths, i), "from",
				    json_text(input_name(network, junction, i)));
	merge = json_pack("{sososbsosososo}", "node", json_text(stop_name(network, stop)), "port",
			  port ? json_text(port) : json_null(), "has_buffer",
			  analysis->stops[stop].timeout > 0, "jitter_ns", json_u64(plan.jitter_ns),
			  "timeout_ns", json_u64(plan.timeout_ns), "buffer_bytes",
			  json_u64(plan.buffer_bytes), "paths", paths);
	recovery_add_json(&plan.recovery, merge);
	return merge;
}

static void put_inputs(FILE *out, const struct network *network,
		       const struct net_junction *junction, const struct path_timeouts *paths,
		       const char *indent)
{
	for (size_t i = 0; i < paths->count; i++) {
		const struct path_timeout *path = &paths->each[i];

		fprintf(out, "%s\t  from %s%s%s\t%s..%s\t%s\n", indent,
			input_name(network, junction, i), path->id ? ", as " : "", path->id ?: "",
			format_time(path->min_delay_ns).text, format_time(path->max_delay_ns).text,
			format_time(path->timeout_ns).text);
	}
}

/* Whether a path waits longer than it must, for want of an ID. */
static bool lacks_id(const struct merge_plan *merge)
{
	for (size_t i = 0; i < merge->paths.count; i++)
		if (!merge->paths.each[i].id && merge->paths.each[i].timeout_ns < merge->timeout_ns)
			return true;
	return false;
}

/* Returns lacks_id(). */
static bool put_merge(FILE *out, const struct network_plan *plan,
		      const struct net_junction *junction, bool compared)
{
	const struct analysis *analysis = plan->analysis;
	const struct network *network = analysis->network;
	struct merge_plan merge = merge_plan(analysis, junction->stop);
	bool unused = merge.timeout_ns && analysis->stops[junction->stop].timeout == 0;

	fputs(network->flows[network->stops[junction->stop].flow].name, out);
	if (compared)
		fprintf(out, "\t%s, %s", plan->placement,
			analysis->settings.lossless ? "lossless" : "lossy");
	fprintf(out, "\t%s", stop_name(network, junction->stop));
	if (junction->port != NET_NONE)
		fprintf(out, ", port %s", network->ports[junction->port].name);
	fprintf(out, "\tjitter %s\t%s\t%llu B%s\t", format_time(merge.jitter_ns).text,
		format_time(merge.timeout_ns).text, merge.buffer_bytes,
		unused ? ", not placed" : "");
	if (merge.recovery.history_length)
		fprintf(out, "%llu + n", merge.recovery.history_length);
	else
		fputs("unbounded", out);
	fprintf(out, "\t%s + n * %s\n", format_time(merge.recovery.reset_timer_ns).text,
		format_time(merge.recovery.reset_per_loss_ns).text);
	put_inputs(out, network, junction, &merge.paths, compared ? "\t" : "");
	return lacks_id(&merge);
}

void merges_print(const struct network_plan *const *plans, size_t count)
{
	const struct network *network = plans[0]->analysis->network;
	struct text_table table;
	bool unnamed = false;
	FILE *out = NULL;

	for (size_t i = 0; i < network->junction_count; i++) {
		if (network->junctions[i].input_count == 1)
			continue;
		if (!out) {
			out = text_table_start(&table);
			fprintf(out,
				"\nFLOW%s\tCOPIES MEET AT\tDELAY\tTIMEOUT T\tSIZE B\tHISTORY\tRESET TIMER\n",
				count > 1 ? "\tPLACEMENT" : "");
		}
		for (size_t j = 0; j < count; j++)
			unnamed |= put_merge(out, plans[j], &network->junctions[i], count > 1);
	}
	if (!out)
		return;
	text_table_print(&table);
	puts("History and reset timer are 802.1CB's, for n packets in a row that all paths lose.");
	if (unnamed)
		puts("A path gets its own T only if a path-id names it. That may lower B and the delay.");
}
