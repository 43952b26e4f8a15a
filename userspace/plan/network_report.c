// SPDX-License-Identifier: GPL-2.0
#include "plan/network_report.h"

#include <math.h>

#include "calculus/buffer.h"
#include "text/table.h"
#include "text/units.h"
#include "plan/merge_report.h"
#include "plan/release_report.h"

bool network_needs_order(const struct network *network)
{
	for (size_t i = 0; i < network->flow_count; i++)
		if (network->flows[i].in_order)
			return true;
	return false;
}

bool misses_deadline(const struct analysis *analysis, const struct net_flow *flow)
{
	if (analysis->network->unmodelled_count)
		return isfinite(flow->deadline);
	return analysis_flow(analysis, flow).delay_ns > flow->deadline;
}

struct plan_summary network_plan_summary(const struct network_plan *plan)
{
	const struct analysis *analysis = plan->analysis;
	const struct network *network = analysis->network;
	struct plan_summary summary = { .buffers = analysis_buffer_count(analysis) };
	bool any_in_order = network_needs_order(network);

	for (size_t i = 0; i < network->flow_count; i++) {
		u64 delay = analysis_flow(analysis, &network->flows[i]).delay_ns;

		summary.missed_deadlines += misses_deadline(analysis, &network->flows[i]);
		if (network->flows[i].in_order == any_in_order)
			summary.worst_delay_ns = max(summary.worst_delay_ns, delay);
	}
	for (u32 i = 0; i < network->stop_count; i++)
		if (analysis->stops[i].timeout > 0 &&
		    __builtin_add_overflow(summary.buffer_bytes, buffer_size(analysis, i),
					   &summary.buffer_bytes))
			summary.buffer_bytes = U64_MAX;
	return summary;
}

static const char *plural(size_t count)
{
	return count == 1 ? "" : "s";
}

static bool has_shaper(const struct net_port *port)
{
	for (int i = 0; i < NET_MAX_CLASSES; i++)
		if (port->sharing.idle_slopes[i] > 0)
			return true;
	return false;
}

static void print_heading(const struct analysis *analysis)
{
	const struct network *network = analysis->network;
	size_t shapers = 0, one_queue = 0;
	bool classes;

	for (size_t i = 0; i < network->port_count; i++) {
		shapers += has_shaper(&network->ports[i]);
		one_queue += network->ports[i].sharing.one_queue;
	}
	classes = network->class_count > 1 || shapers;
	printf("Network    %zu flow%s through %zu %sport%s, %s line shaping, %s packetizer\n",
	       network->flow_count, plural(network->flow_count), network->port_count,
	       classes ? "" : "FIFO ", plural(network->port_count),
	       network->line_shaping ? "with" : "no", network->packetizer ? "with" : "no");
	if (classes)
		printf("Classes    %zu, by strict priority at %zu port%s, %zu of them with shapers\n",
		       network->class_count, network->port_count - one_queue,
		       plural(network->port_count - one_queue), shapers);
	printf("Method     %s%s\n", analysis->settings.paper ? "paper" : "tight",
	       analysis->settings.zero_min_delay ? ", with ports that may take no time" : "");
	if (analysis->settings.margin > 0)
		printf("Margin     %s at each destination, and at each node with a rule\n",
		       format_time(round_bound(analysis->settings.margin)).text);
}

static void print_unmodelled(const struct network *network)
{
	if (network->unmodelled_count)
		puts("\nTHESE BOUNDS DO NOT HOLD, nor do T and B. They leave out:");
	for (size_t i = 0; i < network->unmodelled_count; i++)
		printf("  %s\n", network->unmodelled[i]);
}

static void put_time(FILE *out, double ns)
{
	fprintf(out, "\t%s", format_time(round_bound(ns)).text);
}

static void put_bounds(FILE *out, const struct analysis *analysis, const struct net_flow *flow)
{
	struct flow_bounds bounds = analysis_flow(analysis, flow);

	fprintf(out, "\t%s\t%s", format_time(bounds.delay_ns).text,
		format_time(bounds.jitter_ns).text);
}

static void put_deadline(FILE *out, const struct analysis *analysis, const struct net_flow *flow)
{
	if (isinf(flow->deadline)) {
		fputs("\t-", out);
		return;
	}
	put_time(out, floor(flow->deadline));
	if (analysis_flow(analysis, flow).delay_ns > flow->deadline)
		fputs(" MISSED", out);
	else
		fputs(misses_deadline(analysis, flow) ? " UNKNOWN" : " met", out);
}

static void put_buffer(FILE *out, const struct analysis *analysis, u32 stop)
{
	if (analysis->stops[stop].timeout == 0) {
		fputs("\t-\t-", out);
		return;
	}
	put_time(out, analysis->stops[stop].timeout);
	fprintf(out, "\t%llu B", buffer_size(analysis, stop));
}

static void put_start(FILE *out, const struct analysis *analysis, const struct net_flow *flow)
{
	const struct analysis *start = analysis_at_start(analysis);

	fprintf(out, "\t%s",
		start ? format_time(analysis_flow(start, flow).delay_ns).text : "unbounded");
}

static void put_no_buffer(FILE *out, const struct analysis *analysis, const struct net_flow *flow)
{
	double rto = 0;

	for (u32 stop = flow->first_stop; stop < flow->end_stop; stop++)
		if (analysis->network->stops[stop].destination)
			rto = max(rto, analysis->stops[stop].rto);
	if (!flow->in_order)
		fputs("\t-", out);
	else if (rto > 0)
		fprintf(out, "\tnone: out of order, RTO %s", format_time(round_bound(rto)).text);
	else
		fputs("\tnone needed", out);
}

static void print_flows(const struct analysis *analysis)
{
	bool starts = analysis->settings.lossless && analysis_buffer_count(analysis);
	const struct network *network = analysis->network;
	bool classes = network->class_count > 1;
	struct text_table table;
	FILE *out = text_table_start(&table);

	fprintf(out, "\nFLOW%s\tDELAY\tJITTER%s\tDEADLINE\tBUFFER AT\tTIMEOUT T\tSIZE B\n",
		classes ? "\tPRIORITY" : "", starts ? "\tAT THE START" : "");
	for (size_t i = 0; i < network->flow_count; i++) {
		const struct net_flow *flow = &network->flows[i];
		size_t buffers = 0;

		fputs(flow->name, out);
		if (classes)
			fprintf(out, "\t%u", flow->priority);
		put_bounds(out, analysis, flow);
		if (starts)
			put_start(out, analysis, flow);
		put_deadline(out, analysis, flow);
		for (u32 stop = flow->first_stop; stop < flow->end_stop; stop++) {
			if (analysis->stops[stop].timeout == 0)
				continue;
			if (buffers++)
				fprintf(out, "\n\t\t\t%s%s", classes ? "\t" : "",
					starts ? "\t" : "");
			fprintf(out, "\t%s", stop_name(network, stop));
			put_buffer(out, analysis, stop);
		}
		if (!buffers)
			put_no_buffer(out, analysis, flow);
		fputc('\n', out);
	}
	text_table_print(&table);
}

static const char *junction_name(const struct net_junction *junction)
{
	if (junction->input_count > 1)
		return junction->regulator == NET_NONE ? "(elimination)" :
							 "(elimination, regulator)";
	return junction->regulator == NET_NONE ? "(ordering)" : "(regulator)";
}

static void print_hops(const struct analysis *analysis)
{
	const struct network *network = analysis->network;
	struct text_table table;
	FILE *out = text_table_start(&table);

	fputs("\nFLOW\tPORT\tITS DELAY\tTO\tRTO\tTIMEOUT T\tSIZE B\tDELAY SO FAR\tJITTER SO FAR\n",
	      out);
	for (u32 i = 0; i < network->stop_count; i++) {
		const struct net_stop *stop = &network->stops[i];
		const struct net_flow *flow = &network->flows[stop->flow];

		if (stop->parent == NET_NONE) {
			fprintf(out, "%s\t-\t-", flow->name);
		} else if (stop->junction != NET_NONE) {
			fprintf(out, "\t%s\t-", junction_name(net_junction(network, stop)));
		} else {
			fprintf(out, "\t%s", network->ports[stop->port].name);
			put_time(out, analysis_port_delay(analysis, i));
		}
		fprintf(out, "\t%s", stop_name(network, i));
		if (flow->in_order || flow->has_junctions)
			put_time(out, analysis->stops[i].rto);
		else
			fputs("\t-", out);
		put_buffer(out, analysis, i);
		put_time(out, analysis->stops[i].delay);
		put_time(out, analysis->stops[i].jitter);
		fputc('\n', out);
	}
	text_table_print(&table);
}

static const char *search_note(const struct network_plan *plan)
{
	if (!plan->searched)
		return "";
	return plan->exhaustive ? " (of all)" : " (found by local search)";
}

void network_plan_print(const struct network_plan *plan, bool hops)
{
	struct plan_summary summary = network_plan_summary(plan);

	print_heading(plan->analysis);
	printf("Loss       %s\n", plan->analysis->settings.lossless ? "none" : "possible");
	printf("Placement  %s%s: %zu buffer%s, %llu B in all\n", plan->placement, search_note(plan),
	       summary.buffers, plural(summary.buffers), summary.buffer_bytes);
	print_flows(plan->analysis);
	merges_print(&plan, 1);
	releases_print(plan->analysis);
	if (hops)
		print_hops(plan->analysis);
	if (summary.missed_deadlines)
		printf("\n%zu flow%s may miss the deadline.\n", summary.missed_deadlines,
		       plural(summary.missed_deadlines));
	if (!summary.buffers && !network_needs_order(plan->analysis->network))
		puts("\nNo flow is marked in-order, so none gets a buffer.");
	print_unmodelled(plan->analysis->network);
}

static void print_summaries(const struct comparison *rows, size_t count)
{
	struct text_table table;
	FILE *out = text_table_start(&table);

	fputs("\n\t\tLossless\t\t\tLossy\n"
	      "PLACEMENT\tBUFFERS\tWORST DELAY\tMEMORY\tMISSED\tWORST DELAY\tMEMORY\tMISSED\n",
	      out);
	for (const struct comparison *row = rows; row < rows + count; row++) {
		struct plan_summary both[] = { network_plan_summary(&row->lossless),
					       network_plan_summary(&row->lossy) };

		fprintf(out, "%s%s\t%zu", row->lossy.placement, search_note(&row->lossy),
			both[1].buffers);
		for (size_t i = 0; i < ARRAY_SIZE(both); i++)
			fprintf(out, "\t%s\t%llu B\t%zu", format_time(both[i].worst_delay_ns).text,
				both[i].buffer_bytes, both[i].missed_deadlines);
		fputc('\n', out);
	}
	text_table_print(&table);
}

static void put_compared_bounds(FILE *out, const struct comparison *row,
				const struct net_flow *flow, const char *name)
{
	fprintf(out, "%s\t%s", name, row->lossy.placement);
	put_bounds(out, row->lossless.analysis, flow);
	put_bounds(out, row->lossy.analysis, flow);
	put_deadline(out, row->lossy.analysis, flow);
	fputc('\n', out);
}

static void put_compared_buffers(FILE *out, const struct comparison *row,
				 const struct net_flow *flow)
{
	const struct analysis *lossless = row->lossless.analysis, *lossy = row->lossy.analysis;

	for (u32 stop = flow->first_stop; stop < flow->end_stop; stop++) {
		if (lossless->stops[stop].timeout == 0 && lossy->stops[stop].timeout == 0)
			continue;
		fprintf(out, "%s\t%s\t%s", flow->name, row->lossy.placement,
			stop_name(lossy->network, stop));
		put_buffer(out, lossless, stop);
		put_buffer(out, lossy, stop);
		fputc('\n', out);
	}
}

void comparison_print(const struct comparison *rows, size_t count)
{
	const struct network *network = rows->lossy.analysis->network;
	const struct network_plan *plans[2 * MAX_PLACEMENTS];
	struct text_table bounds, buffers;

	print_heading(rows->lossy.analysis);
	fputs("\n\t\tLossless\t\tLossy\nFLOW\tPLACEMENT\tDELAY\tJITTER\tDELAY\tJITTER\tDEADLINE\n",
	      text_table_start(&bounds));
	fputs("\n\t\t\tLossless\t\tLossy\n"
	      "FLOW\tPLACEMENT\tBUFFER AT\tTIMEOUT T\tSIZE B\tTIMEOUT T\tSIZE B\n",
	      text_table_start(&buffers));
	for (size_t i = 0; i < network->flow_count; i++) {
		const struct net_flow *flow = &network->flows[i];

		for (size_t j = 0; j < count; j++) {
			put_compared_bounds(bounds.stream, &rows[j], flow, j ? "" : flow->name);
			put_compared_buffers(buffers.stream, &rows[j], flow);
		}
	}
	text_table_print(&bounds);
	text_table_print(&buffers);
	for (size_t i = 0; i < count; i++) {
		plans[2 * i] = &rows[i].lossless;
		plans[2 * i + 1] = &rows[i].lossy;
	}
	merges_print(plans, 2 * count);
	print_summaries(rows, count);
	print_unmodelled(network);
}
