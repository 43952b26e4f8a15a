// SPDX-License-Identifier: GPL-2.0
#include "advice/advice.h"

#include <stdlib.h>

#include "common/memory.h"
#include "analysis/measurement.h"

static int advise(struct advice *advice, struct measurement *measurement, struct source *source,
		  u64 (*raise_timeout)(u64 measured_ns), struct error *error)
{
	if (measurement_read(measurement, source, error))
		return -1;
	if (!measurement->flow_count)
		return error_set(error, "%s", measurement_why_empty(measurement, source).text);
	if (measurement_size(measurement, error) ||
	    measurement_raise(measurement, raise_timeout, error))
		return -1;

	advice->count = measurement->group_count;
	advice->rules = xcalloc(advice->count, sizeof(*advice->rules));
	for (size_t i = 0; i < advice->count; i++)
		advice->rules[i] = measurement->groups[i]->advice;
	advice->warning_count = measurement->warnings.count;
	advice->warnings = measurement->warnings.list;
	measurement->warnings = (struct warnings){};
	return 0;
}

int advice_from_capture(struct advice *advice, const char *path, const struct reseq_options *given,
			u64 (*raise_timeout)(u64 measured_ns), struct error *error)
{
	struct measurement measurement;
	struct source source;
	int result = -1;

	*advice = (struct advice){};
	if (measurement_init(&measurement, given, error))
		return -1;
	if (!source_open_file(&source, path, error)) {
		result = advise(advice, &measurement, &source, raise_timeout, error);
		source_close(&source);
	}
	measurement_free(&measurement);
	return result;
}

void advice_free(struct advice *advice)
{
	free(advice->rules);
	free(advice->warnings);
	*advice = (struct advice){};
}
