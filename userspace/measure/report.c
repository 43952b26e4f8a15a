// SPDX-License-Identifier: GPL-2.0
#include "measure/report.h"

#include <stdlib.h>

#include "analysis/measuring.h"

static int make_view(struct view *view, struct traffic *traffic, bool by_id, struct error *error)
{
	return measurement_make(&view->measurement, traffic, by_id, error) ?:
		       advice_make(&view->advice, &view->measurement, NULL, error);
}

static void add_new_warnings(struct warnings *warnings, const struct warnings *more)
{
	for (size_t i = 0; i < more->count; i++) {
		size_t at = 0;

		while (at < warnings->count && strcmp(warnings->list[at].text, more->list[i].text))
			at++;
		if (at == warnings->count)
			*warnings_next(warnings) = more->list[i];
	}
}

int report_make(struct report *report, struct traffic *traffic, struct source *source,
		struct error *error)
{
	*report = (struct report){ .source = source };
	if (traffic_read(traffic, source, error) ||
	    make_view(&report->given, traffic, false, error))
		return -1;
	report->has_joined = traffic->parted_probes;
	if (report->has_joined && make_view(&report->joined, traffic, true, error))
		return -1;
	measurement_add_warnings(&report->given.measurement, source, &report->warnings);
	add_new_warnings(&report->warnings, &report_advice(report)->warnings);
	add_new_warnings(&report->warnings, &report->joined.advice.warnings);
	return 0;
}

static int by_beginning(const void *a, const void *b)
{
	const struct flow *one = *(struct flow *const *)a, *other = *(struct flow *const *)b;

	if (one->first_time != other->first_time)
		return one->first_time < other->first_time ? -1 : 1;
	return one->index < other->index ? -1 : 1;
}

struct flow **report_flows(const struct view *view)
{
	return measurement_sorted(&view->measurement, by_beginning);
}

void report_free(struct report *report)
{
	advice_free(&report->given.advice);
	advice_free(&report->joined.advice);
	measurement_free(&report->given.measurement);
	measurement_free(&report->joined.measurement);
	free(report->warnings.list);
}
