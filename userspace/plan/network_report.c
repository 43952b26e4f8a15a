// SPDX-License-Identifier: GPL-2.0
#include "plan/network_report.h"

#include <math.h>

#include "text/table.h"
#include "text/units.h"

bool network_needs_order(const struct network *network)
{
	for (size_t i = 0; i < network->flow_count; i++)
		if (network->flows[i].in_order)
			return true;
	return false;
}

bool misses_deadline(const struct analysis *analysis, const struct net_flow *flow)
{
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
		    __builtin_add_overflow(summary.buffer_bytes, analysis_buffer_bytes(analysis, i),
					   &summary.buffer_bytes))
			summary.buffer_bytes = U64_MAX;
	return summary;
}

static const char *plural(size_t count)
{
	return count == 1 ? "" : "s";
}

static void print_heading(const struct analysis *analysis)
{
	const struct network *network = analysis->network;

	printf("Network    %zu flow%s through %zu FIFO port%s, %s line shaping, %s packetizer\n",
	       network->flow_count, plural(network->flow_count), network->port_count,
	       plural(network->port_count), network->line_shaping ? "with" : "no",
	       network->packetizer ? "with" : "no");
	printf("Method     %s%s\n", analysis->settings.paper ? "paper" : "tight",
	       analysis->settings.zero_min_delay ? ", with ports that may take no time" : "");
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
	fputs(misses_deadline(analysis, flow) ? " MISSED" : " met", out);
}

static void put_buffer(FILE *out, const struct analysis *analysis, u32 stop)
{
	if (analysis->stops[stop].timeout == 0) {
		fputs("\t-\t-", out);
		return;
	}
	put_time(out, analysis->stops[stop].timeout);
	fprintf(out, "\t%llu B", analysis_buffer_bytes(analysis, stop));
}

static const char *stop_name(const struct network *network, u32 stop)
{
	return network->nodes[network->stops[stop].node].name;
}

static void print_flows(const struct analysis *analysis)
{
	const struct network *network = analysis->network;
	struct text_table table;
	FILE *out = text_table_start(&table);

	fputs("\nFLOW\tDELAY\tJITTER\tDEADLINE\tBUFFER AT\tTIMEOUT T\tSIZE B\n", out);
	for (size_t i = 0; i < network->flow_count; i++) {
		const struct net_flow *flow = &network->flows[i];
		size_t buffers = 0;

		fputs(flow->name, out);
		put_bounds(out, analysis, flow);
		put_deadline(out, analysis, flow);
		for (u32 stop = flow->first_stop; stop < flow->end_stop; stop++) {
			if (analysis->stops[stop].timeout == 0)
				continue;
			fprintf(out, "%s\t%s", buffers++ ? "\n\t\t\t" : "",
				stop_name(network, stop));
			put_buffer(out, analysis, stop);
		}
		fputs(buffers ? "\n" : flow->in_order ? "\tnone needed\n" : "\t-\n", out);
	}
	text_table_print(&table);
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

		if (stop->port == NET_NONE) {
			fprintf(out, "%s\t-\t-", flow->name);
		} else {
			fprintf(out, "\t%s", network->ports[stop->port].name);
			put_time(out, analysis->port_delays[stop->port]);
		}
		fprintf(out, "\t%s", stop_name(network, i));
		if (flow->in_order)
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
	if (hops)
		print_hops(plan->analysis);
	if (summary.missed_deadlines)
		printf("\n%zu flow%s may miss the deadline.\n", summary.missed_deadlines,
		       plural(summary.missed_deadlines));
	if (!network_needs_order(plan->analysis->network))
		puts("\nNo flow is marked in-order, so none gets a buffer.");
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
	print_summaries(rows, count);
}
