// SPDX-License-Identifier: GPL-2.0
/* Bars of each flow's delay and jitter, for each placement. */
#include <stdlib.h>

#include "common/memory.h"
#include "plan/network_report.h"

#define MAX_SHOWN 30

struct selection {
	const struct net_flow *flows[MAX_SHOWN];
	size_t count, total;
};

static u64 bound_of(const struct network_plan *plan, const struct net_flow *flow, bool jitter)
{
	struct flow_bounds bounds = analysis_flow(plan->analysis, flow);

	return jitter ? bounds.jitter_ns : bounds.delay_ns;
}

/* The flows of interest in the file's order; of too many, the slowest. */
static void select_flows(const struct network_plan *plan, struct selection *shown)
{
	const struct network *network = plan->analysis->network;
	bool any_in_order = network_needs_order(network);

	for (size_t i = 0; i < network->flow_count; i++) {
		const struct net_flow *flow = &network->flows[i];
		size_t fastest = 0;

		if (flow->in_order != any_in_order)
			continue;
		if (shown->total++ < MAX_SHOWN) {
			shown->flows[shown->count++] = flow;
			continue;
		}
		for (size_t j = 1; j < MAX_SHOWN; j++)
			if (bound_of(plan, shown->flows[j], false) <
			    bound_of(plan, shown->flows[fastest], false))
				fastest = j;
		if (bound_of(plan, flow, false) <= bound_of(plan, shown->flows[fastest], false))
			continue;
		for (size_t j = fastest; j + 1 < MAX_SHOWN; j++)
			shown->flows[j] = shown->flows[j + 1];
		shown->flows[MAX_SHOWN - 1] = flow;
	}
}

static bool same_delays(const struct network_plan *a, const struct network_plan *b,
			const struct selection *shown)
{
	for (size_t i = 0; i < shown->count; i++)
		if (bound_of(a, shown->flows[i], false) != bound_of(b, shown->flows[i], false))
			return false;
	return true;
}

static void add_bars(struct chart_panel *panel, const struct network_plan *plan, bool named,
		     const struct selection *shown, bool jitter)
{
	char *name = xasprintf("%s%s%s", plan->analysis->settings.lossless ? "lossless" : "lossy",
			       named ? ": " : "", named ? plan->placement : "");
	struct chart_series *series = chart_add_series(panel, CHART_BARS, name);

	for (size_t i = 0; i < shown->count; i++)
		chart_add_point(series, i, bound_of(plan, shown->flows[i], jitter) / 1e3);
	free(name);
}

static void add_panel(struct chart *chart, const struct comparison *rows, size_t count,
		      const struct selection *shown, bool jitter)
{
	char *label = shown->total > shown->count ? xasprintf("the %zu slowest of %zu flows",
							      shown->count, shown->total) :
						    xstrdup("flow");
	struct chart_panel *panel = chart_add_panel(
		chart, jitter ? "End-to-end jitter bound" : "End-to-end delay bound", label,
		"\u00b5s");

	for (size_t i = 0; i < shown->count; i++)
		chart_add_category(panel, shown->flows[i]->name);
	/* Without loss most placements are alike, and share the first series. */
	for (size_t i = 0; i < count; i++)
		if (!i || !same_delays(&rows->lossless, &rows[i].lossless, shown))
			add_bars(panel, &rows[i].lossless, i > 0, shown, jitter);
	for (size_t i = 0; i < count; i++)
		add_bars(panel, &rows[i].lossy, true, shown, jitter);
	free(label);
}

struct chart *comparison_chart(const struct comparison *rows, size_t count)
{
	const struct network *network = rows->lossy.analysis->network;
	char *title = network->unmodelled_count ?
			      xasprintf("These bounds do not hold: they leave out %s",
					network->unmodelled[0]) :
			      NULL;
	struct chart *chart = chart_new(title ?: network->name);
	struct selection shown = {};

	free(title);
	select_flows(&rows->lossy, &shown);
	add_panel(chart, rows, count, &shown, false);
	add_panel(chart, rows, count, &shown, true);
	return chart;
}
