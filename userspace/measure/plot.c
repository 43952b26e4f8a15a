// SPDX-License-Identifier: GPL-2.0
/* The pictures of "reseq measure --plot". */
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "measure/report.h"
#include "text/chart.h"
#include "text/units.h"

#define FLOWS_DRAWN 3
/* T goes from zero to a fifth past the RTO. */
#define STEPS_TO_RTO 25
#define STEPS	     (STEPS_TO_RTO * 6 / 5 + 1)
/* A long flow has more packets than the picture has pixels. */
#define MAX_POINTS 5000
#define PIXELS	   400
/* The close-up reaches this many packets, or else an RTO, to either side of the overtaking. */
#define MARGIN_PACKETS 10

struct scatter {
	struct chart_series *in_order, *late;
	u64 seen, stride;
};

struct drawing {
	const struct flow *flow;
	struct reordering order;
	struct reordering_budget budget;
	struct simulated_pool pool;
	struct simulated_buffer *buffers[STEPS];

	struct scatter close_up;
	u64 from, to;	  /* its times */
	u64 time, number; /* its origin */

	struct scatter whole;
	/* However that is thinned out, each column of pixels keeps its highest late packet. */
	struct peak {
		bool exists;
		double x, y;
	} peaks[PIXELS];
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

static u64 duration_of(const struct flow *flow)
{
	return flow->last_time - flow->first_time;
}

static void add_point(struct scatter *scatter, bool late, bool essential, double x, double y)
{
	if (scatter->seen++ % scatter->stride == 0 || essential)
		chart_add_point(late ? scatter->late : scatter->in_order, x, y);
}

static void add_to_close_up(struct drawing *drawing, u64 time, bool late)
{
	const struct reordering *order = &drawing->order, *final = &drawing->flow->order;

	if (order->packets == 1 && !final->reordered)
		drawing->number = order->number;
	if (time < drawing->from || time > drawing->to ||
	    (final->reordered && order->restarts != final->worst.restarts))
		return;
	add_point(&drawing->close_up, late, order->number == drawing->number,
		  (s64)(time - drawing->time) / unit_for(drawing->to - drawing->from).ns,
		  (s64)(order->number - drawing->number));
}

static void add_to_whole(struct drawing *drawing, u64 time, bool late)
{
	const struct flow *flow = drawing->flow;
	u64 elapsed = time - flow->first_time;
	struct peak *peak = &drawing->peaks[elapsed / (duration_of(flow) / PIXELS + 1)];
	double x = elapsed / unit_for(duration_of(flow)).ns;
	double y = drawing->order.lateness / unit_for(flow->order.rto).ns;

	add_point(&drawing->whole, late, false, x, y);
	if (late && y >= peak->y)
		*peak = (struct peak){ true, x, y };
}

static void visit(void *context, u32 index, const struct arrival *noted)
{
	struct drawing *drawing = context;
	struct arrival arrival = *noted;
	u64 reordered = drawing->order.reordered;

	if (index != drawing->flow->index)
		return;
	for (int step = 0; step < STEPS; step++)
		simulated_buffer_add(drawing->buffers[step], &arrival);
	reordering_add(&drawing->order, &arrival);
	if (arrival.duplicate)
		return;
	add_to_close_up(drawing, arrival.time, drawing->order.reordered != reordered);
	add_to_whole(drawing, arrival.time, drawing->order.reordered != reordered);
}

static struct scatter add_scatter(struct chart_panel *panel, double packets)
{
	struct scatter scatter = { .stride = packets / MAX_POINTS + 1 };

	scatter.in_order = chart_add_series(panel, CHART_SCATTER, "in order");
	scatter.late = chart_add_series(panel, CHART_SCATTER, "late");
	return scatter;
}

/* Over a whole flow, number against time is a line on which nothing shows. */
static void frame_close_up(struct drawing *drawing)
{
	const struct flow *flow = drawing->flow;
	const struct reordering *order = &flow->order;
	u64 margin = max(order->rto, duration_of(flow) / order->packets * MARGIN_PACKETS);

	drawing->time = drawing->from = flow->first_time;
	drawing->to = flow->last_time;
	if (!order->reordered)
		return;
	drawing->time = order->worst.time - order->rto;
	drawing->number = order->worst.number;
	drawing->from = drawing->time - min(margin, drawing->time - flow->first_time);
	drawing->to = order->worst.time + min(margin, flow->last_time - order->worst.time);
}

static void add_close_up_panel(struct chart *chart, struct drawing *drawing)
{
	const struct flow *flow = drawing->flow;
	struct flow_identity identity = measurement_identify(flow);
	char *heading = xasprintf("%s %s", identity.carrier, flow_label(&identity).text);
	struct time_unit unit = unit_for(drawing->to - drawing->from);
	bool late = flow->order.reordered;
	struct chart_panel *panel =
		chart_add_panel(chart, late ? "Close-up of the worst reordering" : "All packets",
				axis_label(late ? "time since overtaken" : "time", unit).text,
				"sequence number (relative)");
	struct chart_series *rto;

	chart_set_heading(panel, heading);
	free(heading);
	drawing->close_up =
		add_scatter(panel, (double)flow->order.packets * (drawing->to - drawing->from) /
					   max(duration_of(flow), 1));
	if (!late)
		return;
	rto = chart_add_series(panel, CHART_LINE, "RTO");
	chart_add_point(rto, 0, 0);
	chart_add_point(rto, flow->order.rto / unit.ns, 0);
}

static void add_whole_panel(struct chart *chart, struct drawing *drawing)
{
	const struct reordering *order = &drawing->flow->order;
	char *title = xasprintf("%llu of %llu packets were late", order->reordered, order->packets);
	struct chart_panel *panel = chart_add_panel(
		chart, title, axis_label("time", unit_for(duration_of(drawing->flow))).text,
		axis_label("late by", unit_for(order->rto)).text);

	drawing->whole = add_scatter(panel, order->packets);
	free(title);
}

static void add_timeout_panels(struct chart *chart, struct drawing *drawing)
{
	const struct flow *flow = drawing->flow;
	struct time_unit unit = unit_for(timeout_at(flow, STEPS - 1)), delay_unit;
	struct short_text x_label = axis_label("timeout T", unit);
	char *name = xasprintf("none from T = %s", format_time(flow->timeout).text);
	struct chart_series *discarded, *delay;
	double delays[STEPS], longest = 0;
	struct chart_panel *panel;

	panel = chart_add_panel(chart, "Packets discarded as T grows", x_label.text, "packets");
	discarded = chart_add_series(panel, CHART_LINE, NULL);
	if (!flow->alone.discarded)
		chart_add_point(chart_add_series(panel, CHART_SCATTER, name),
				flow->timeout / unit.ns, 0);
	for (int step = 0; step < STEPS; step++) {
		struct simulated_result result = simulated_buffer_finish(drawing->buffers[step]);

		chart_add_point(discarded, timeout_at(flow, step) / unit.ns, result.discarded);
		delays[step] = result.total_delay / max(result.delivered, 1);
		longest = fmax(longest, delays[step]);
	}

	delay_unit = unit_for(longest);
	panel = chart_add_panel(chart, "Delay added as T grows", x_label.text,
				axis_label("delay", delay_unit).text);
	delay = chart_add_series(panel, CHART_LINE, "mean; the longest is T");
	for (int step = 0; step < STEPS; step++)
		chart_add_point(delay, timeout_at(flow, step) / unit.ns,
				delays[step] / delay_unit.ns);
	free(name);
}

static int draw_flow(struct chart *chart, struct measurement *measurement, const struct flow *flow,
		     struct error *error)
{
	struct drawing drawing = { .flow = flow };
	int result;

	drawing.order = (struct reordering){ .rule = flow->order.rule, .budget = &drawing.budget };
	for (int step = 0; step < STEPS; step++)
		drawing.buffers[step] = simulated_buffer_new(&drawing.pool, flow->order.rule,
							     timeout_at(flow, step));
	frame_close_up(&drawing);
	add_close_up_panel(chart, &drawing);
	add_whole_panel(chart, &drawing);
	result = arrival_log_play(&measurement->log, visit, &drawing, error);
	for (const struct peak *peak = drawing.peaks; peak < drawing.peaks + PIXELS; peak++)
		if (peak->exists)
			chart_add_point(drawing.whole.late, peak->x, peak->y);
	add_timeout_panels(chart, &drawing);
	reordering_finish(&drawing.order);
	simulated_pool_free(&drawing.pool);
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

int measurement_plot(FILE *out, struct measurement *measurement, const struct source *source,
		     struct error *error)
{
	struct flow **flows = measurement_sorted(measurement, by_interest);
	char *title = xasprintf("Reordering in %s", basename(source->name));
	struct chart *chart = chart_new(title);
	int result = 0;

	chart_set_columns(chart, 2);
	for (size_t i = 0; i < min(measurement->flow_count, FLOWS_DRAWN) && !result; i++)
		if (!i || flows[i]->order.reordered)
			result = draw_flow(chart, measurement, flows[i], error);
	if (!result)
		chart_write(chart, out);
	chart_free(chart);
	free(title);
	free(flows);
	return result;
}
