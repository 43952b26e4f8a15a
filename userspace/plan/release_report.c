// SPDX-License-Identifier: GPL-2.0
#include "plan/release_report.h"

#include "calculus/buffer.h"
#include "path/plan_json.h"
#include "text/table.h"
#include "text/units.h"

json_t *release_json(const struct analysis *analysis, u32 stop)
{
	struct buffer_plan plan = buffer_plan(analysis, stop);
	const char *port = port_after_junction(analysis->network, stop);
	json_t *release = json_pack(
		"{sososbso}", "node", json_text(stop_name(analysis->network, stop)), "port",
		port ? json_text(port) : json_null(), "equalized", analysis->stops[stop].equalized,
		"buffer_bytes", json_u64(plan.buffer_bytes));

	release_add_json(&plan.release, release);
	return release;
}

static void put_release(FILE *out, const struct analysis *analysis, u32 stop)
{
	const struct network *network = analysis->network;
	const char *port = port_after_junction(network, stop), *separator = "";
	struct buffer_plan plan = buffer_plan(analysis, stop);

	fprintf(out, "%s\t%s%s%s\t%s\t%llu B\t", network->flows[network->stops[stop].flow].name,
		stop_name(network, stop), port ? ", port " : "", port ?: "",
		format_time(plan.release.max_hold_ns).text, plan.buffer_bytes);
	if (plan.release.rate)
		fprintf(out, "%llu B/s, burst %llu B\t", plan.release.rate,
			plan.release.burst_bytes);
	else
		fputs("-\t", out);
	for (size_t i = 0; analysis->stops[stop].equalized && i < plan.paths.count; i++) {
		if (!plan.paths.each[i].id)
			continue;
		fprintf(out, "%s%s %s", separator, plan.paths.each[i].id,
			format_time(plan.paths.each[i].path_delay_ns).text);
		separator = ", ";
	}
	fputs(*separator ? "\n" : "-\n", out);
}

void releases_print(const struct analysis *analysis)
{
	struct text_table table;
	FILE *out = NULL;

	for (u32 stop = 0; stop < analysis->network->stop_count; stop++) {
		if (!buffer_holds_longer(analysis, stop))
			continue;
		if (!out) {
			out = text_table_start(&table);
			fputs("\nFLOW\tHELD AT\tLONGEST HOLD\tSIZE B\tREGULATOR\tPATH DELAYS\n",
			      out);
		}
		put_release(out, analysis, stop);
	}
	if (out)
		text_table_print(&table);
}
