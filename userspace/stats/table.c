// SPDX-License-Identifier: GPL-2.0
#include <linux/pkt_sched.h>
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "core/carrier.h"
#include "stats/figures.h"
#include "stats/hints.h"
#include "stats/views.h"
#include "text/paragraph.h"

#define MARGIN		5
#define UNMATCHED_SHOWN 3

/* With the margin, and a space before each, they fill the screen's width. */
static const struct column {
	int attribute;
	int width;
	const char *title;
} columns[] = {
	{ TCA_RESEQ_STATS_DELIVERED, 9, "delivered" },
	{ TCA_RESEQ_STATS_REORDERED, 9, "reordered" },
	{ TCA_RESEQ_STATS_LOST, 6, "lost" },
	{ TCA_RESEQ_STATS_LATE, 6, "late" },
	{ TCA_RESEQ_STATS_DUPLICATES, 7, "dups" },
	{ TCA_RESEQ_STATS_OVERFLOWS, 8, "overflow" },
	{ TCA_RESEQ_STATS_HELD_PACKETS, 5, "held" },
	{ TCA_RESEQ_STATS_PEAK_BYTES, 8, "peak B" },
	{ TCA_RESEQ_STATS_MAX_RTO_NS, 8, "max RTO" },
};

struct view {
	FILE *out;
	const struct qdisc_sample *qdisc;
	const struct qdisc_sample *earlier; /* NULL if the qdisc is new */
	double seconds;			    /* since then; zero to show totals */
	size_t most;
};

/* In a view of rates, makes those of the counts in @figures. */
static struct reseq_stats shown_figures(const struct view *view, struct reseq_stats figures)
{
	for (int type = 0; view->seconds && type <= TCA_RESEQ_STATS_MAX; type++) {
		u64 *count = &figures.value[type];

		/* One late packet must not round to none. */
		if (figure_kinds[type].is_counter && *count)
			*count = max((u64)llround(*count / view->seconds), 1ULL);
	}
	return figures;
}

static void print_row(FILE *out, const char *name, const struct reseq_stats *stats)
{
	fprintf(out, "%-*s", MARGIN, name);
	for (const struct column *column = columns; column < columns + ARRAY_SIZE(columns);
	     column++) {
		u64 value = stats ? stats->value[column->attribute] : 0;
		struct short_text cell = column->attribute == TCA_RESEQ_STATS_MAX_RTO_NS ?
						 format_duration(value) :
						 format_count(value, column->width);

		fprintf(out, " %*s", column->width, stats ? cell.text : column->title);
	}
	fputc('\n', out);
}

static int busiest_first(const void *a, const void *b)
{
	u64 x = FIGURE(&((const struct flow_sample *)a)->stats, DELIVERED);
	u64 y = FIGURE(&((const struct flow_sample *)b)->stats, DELIVERED);

	return x == y ? flow_compare(a, b) : x > y ? -1 : 1;
}

static void print_flows(const struct view *view, const struct flow_list *list)
{
	struct flow_sample *rows = xcalloc(list->count + 1, sizeof(*rows));
	size_t count = min(list->count, view->most);

	for (size_t i = 0; i < list->count; i++) {
		rows[i].identity = list->flows[i].identity;
		rows[i].stats = shown_figures(view, flow_since(&list->flows[i], view->earlier));
	}
	/* While all fit, each keeps its line from one screen to the next. */
	if (count < list->count) {
		qsort(rows, list->count, sizeof(*rows), busiest_first);
		qsort(rows, count, sizeof(*rows), flow_compare);
	}
	for (size_t i = 0; i < count; i++) {
		print_paragraph(view->out, 2, 4, "%s", flow_label(&rows[i].identity).text);
		print_row(view->out, "", &rows[i].stats);
	}
	if (count < list->count)
		fprintf(view->out, "  and %zu quieter flows, which --all shows\n",
			list->count - count);
	free(rows);
}

static void print_rule(const struct view *view, const struct placed_rule *rule)
{
	struct flow_list flows = sample_rule_flows(view->qdisc, rule->minor);
	u64 carrier = reseq_option(&rule->options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);

	print_paragraph(view->out, 0, 4, "Rule for %s: seq %s, T %s, B %llu",
			sample_rule_name(view->qdisc, rule).text, reseq_carriers[carrier].name,
			format_time(reseq_option(&rule->options, TCA_RESEQ_TIMEOUT, 0)).text,
			reseq_option(&rule->options, TCA_RESEQ_BUFFER, 0));
	print_flows(view, &flows);
}

static void print_heading(const struct view *view)
{
	const struct qdisc_sample *sample = view->qdisc;
	const struct qdisc *qdisc = &sample->qdisc;
	char *place = format_place(sample->devices, sample->is_ingress ? sample->device : NULL);
	bool is_root = qdisc->parent == TC_H_ROOT;

	print_paragraph(view->out, 0, 4, "%s (qdisc %s%s%s)%s", place,
			format_handle(qdisc->handle).text, is_root ? "" : " under ",
			is_root ? "" : format_handle(qdisc->parent).text,
			view->seconds ? ", counts per second" : "");
	print_row(view->out, "", NULL);
	free(place);
}

static void print_totals(const struct view *view)
{
	const struct qdisc *qdisc = &view->qdisc->qdisc;
	struct reseq_stats totals = shown_figures(view, totals_since(view->qdisc, view->earlier));

	print_row(view->out, "Total", &totals);
	print_paragraph(
		view->out, 2, 2,
		"flows %llu of %llu, passed %llu, timeouts %llu, restarts %llu, longest hold %s",
		FIGURE(&totals, FLOWS), reseq_option(&qdisc->options, TCA_RESEQ_FLOWS, 0),
		FIGURE(&totals, PASSED), FIGURE(&totals, TIMEOUTS), FIGURE(&totals, RESTARTS),
		format_duration(FIGURE(&totals, MAX_HOLD_NS)).text);
}

/* A host may have hundreds of rules that are not in use, which must not bury the rest. */
static void print_hints(FILE *out, json_t *hints)
{
	size_t unmatched = 0, i;
	json_t *hint;

	if (json_array_size(hints))
		fputc('\n', out);
	json_array_foreach(hints, i, hint) {
		if (!strcmp(json_string_value(json_object_get(hint, "code")), "no_match") &&
		    ++unmatched > UNMATCHED_SHOWN)
			continue;
		print_paragraph(out, 0, 2, "* %s",
				json_string_value(json_object_get(hint, "text")));
	}
	if (unmatched > UNMATCHED_SHOWN)
		fprintf(out, "* In all, %zu rules match no traffic.\n", unmatched);
	json_decref(hints);
}

static void print_qdisc(const struct view *view, const struct qdisc_sample *first)
{
	print_heading(view);
	for (size_t i = 0; i < view->qdisc->rules.count; i++)
		print_rule(view, &view->qdisc->rules.rules[i]);
	print_totals(view);
	print_hints(view->out, hints_for(view->qdisc, first));
}

void sample_print_table(FILE *out, const struct sample *sample, const struct sample *earlier,
			const struct sample *first, size_t most)
{
	struct view view = { .out = out, .most = most };

	if (earlier)
		view.seconds =
			(double)(sample->monotonic_ns - earlier->monotonic_ns) / NSEC_PER_SEC;
	if (!sample->count)
		fputs("There is no reseq qdisc; 'reseq apply' makes one.\n", out);
	for (size_t i = 0; i < sample->count; i++) {
		view.qdisc = &sample->qdiscs[i];
		view.earlier = sample_find(earlier, &view.qdisc->qdisc);
		if (i)
			fputc('\n', out);
		print_qdisc(&view, sample_find(first, &view.qdisc->qdisc));
	}
}
