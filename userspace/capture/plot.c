// SPDX-License-Identifier: GPL-2.0
/* The pictures of "reseq measure --plot". */
#include <math.h>
#include <stdlib.h>

#include "capture/report.h"
#include "common/memory.h"
#include "common/units.h"
#include "plot/chart.h"

#define FLOWS_DRAWN 3
/* T goes from zero to a fifth past the RTO. */
#define STEPS_TO_RTO 25
#define STEPS	     (STEPS_TO_RTO * 6 / 5 + 1)
/* A long flow has more packets than the picture has pixels. */
#define MAX_POINTS 20000

struct drawing {
	const struct flow *flow;
	struct order order;
	struct order_budget budget;
	struct trial_pool pool;
	struct trial *trials[STEPS];
	struct chart_series *in_order, *late;
	u64 origin; /* the unwrapped number that is drawn as zero */
};

struct time_unit {
	const char *name;
	double ns;
};

static struct time_unit unit_for(u64 ns)
{
	if (ns >= 2 * NSEC_PER_SEC)
		return (struct time_unit){ "s", NSEC_PER_SEC };
	if (ns >= 2 * NSEC_PER_MSEC)
		return (struct time_unit){ "ms", NSEC_PER_MSEC };
	return (struct time_unit){ "µs", NSEC_PER_USEC };
}

static struct short_text axis_label(const char *what, struct time_unit unit)
{
	struct short_text label;

	snprintf(label.text, sizeof(label.text), "%s (%s)", what, unit.name);
	return label;
}

/* With no reordering there is no RTO to go by, and what a needless T would cost is shown. */
static u64 timeout_at(const struct flow *flow, int step)
{
	return (flow->timeout ?: NSEC_PER_MSEC) * step / STEPS_TO_RTO;
}

static void visit(void *context, u32 index, const struct arrival *noted)
{
	struct drawing *drawing = context;
	const struct flow *flow = drawing->flow;
	struct order *order = &drawing->order;
	struct arrival arrival = *noted;
	u64 reordered = order->reordered;
	double x, y;

	if (index != flow->index)
		return;
	for (int step = 0; step < STEPS; step++)
		trial_add(drawing->trials[step], &arrival);
	order_add(order, &arrival);
	if (order->packets == 1)
		drawing->origin = order->number;
	x = (arrival.time - flow->first_time) / unit_for(flow->last_time - flow->first_time).ns;
	y = (s64)(order->number - drawing->origin);
	if (order->reordered != reordered) {
		if (reordered % (flow->order.reordered / MAX_POINTS + 1) == 0)
			chart_add_point(drawing->late, x, y);
	} else if (!arrival.duplicate &&
		   order->packets % (flow->order.packets / MAX_POINTS + 1) == 0) {
		chart_add_point(drawing->in_order, x, y);
	}
}

static void add_arrivals_panel(struct chart *chart, struct drawing *drawing)
{
	const struct flow *flow = drawing->flow;
	struct flow_identity identity = survey_identify(flow);
	char *title = xasprintf("%s %s", identity.carrier, flow_label(&identity).text);
	char *late = xasprintf("late (%llu of %llu)", flow->order.reordered, flow->order.packets);
	struct time_unit unit = unit_for(flow->last_time - flow->first_time);
	struct chart_panel *panel = chart_add_panel(chart, title, axis_label("time", unit).text,
						    "number, less the first");

	drawing->in_order = chart_add_series(panel, CHART_SCATTER, "in order");
	drawing->late = chart_add_series(panel, CHART_SCATTER, late);
	free(title);
	free(late);
}

static void add_timeout_panels(struct chart *chart, struct drawing *drawing)
{
	const struct flow *flow = drawing->flow;
	struct time_unit unit = unit_for(timeout_at(flow, STEPS - 1));
	struct short_text x_label = axis_label("timeout T", unit);
	char *title = xasprintf("Packets discarded as T grows: the RTO is %s",
				format_time(flow->order.rto).text);
	struct chart_panel *panel = chart_add_panel(chart, title, x_label.text, "packets");
	struct chart_series *discarded = chart_add_series(panel, CHART_LINE, NULL), *mean, *most;

	panel = chart_add_panel(chart, "Delay added as T grows", x_label.text,
				axis_label("delay", unit).text);
	mean = chart_add_series(panel, CHART_LINE, "mean");
	most = chart_add_series(panel, CHART_LINE, "longest");
	for (int step = 0; step < STEPS; step++) {
		struct trial_result result = trial_finish(drawing->trials[step]);
		double x = timeout_at(flow, step) / unit.ns;

		chart_add_point(discarded, x, result.discarded);
		chart_add_point(mean, x, result.total_delay / max(result.delivered, 1) / unit.ns);
		chart_add_point(most, x, result.max_delay / unit.ns);
	}
	free(title);
}

static int draw_flow(struct chart *chart, struct survey *survey, const struct flow *flow,
		     struct error *error)
{
	struct drawing drawing = { .flow = flow };
	int result;

	drawing.order = (struct order){ .rule = flow->order.rule, .budget = &drawing.budget };
	for (int step = 0; step < STEPS; step++)
		drawing.trials[step] =
			trial_new(&drawing.pool, flow->order.rule, timeout_at(flow, step));
	add_arrivals_panel(chart, &drawing);
	result = spool_play(&survey->spool, visit, &drawing, error);
	add_timeout_panels(chart, &drawing);
	order_finish(&drawing.order);
	trial_pool_free(&drawing.pool);
	return result;
}

static int by_interest(const void *a, const void *b)
{
	const struct flow *one = *(struct flow *const *)a, *other = *(struct flow *const *)b;

	if (one->order.reordered != other->order.reordered)
		return one->order.reordered > other->order.reordered ? -1 : 1;
	if (one->order.packets != other->order.packets)
		return one->order.packets > other->order.packets ? -1 : 1;
	return one->index < other->index ? -1 : 1;
}

int survey_plot(FILE *out, struct survey *survey, const struct source *source, struct error *error)
{
	struct flow **flows = xcalloc(survey->flow_count, sizeof(*flows));
	char *title = xasprintf("Reordering in %s", basename(source->name));
	struct chart *chart = chart_new(title);
	int result = 0;

	memcpy(flows, survey->flows, survey->flow_count * sizeof(*flows));
	qsort(flows, survey->flow_count, sizeof(*flows), by_interest);
	for (size_t i = 0; i < min(survey->flow_count, FLOWS_DRAWN) && !result; i++)
		if (!i || flows[i]->order.reordered)
			result = draw_flow(chart, survey, flows[i], error);
	if (!result)
		chart_write(chart, out);
	chart_free(chart);
	free(title);
	free(flows);
	return result;
}
