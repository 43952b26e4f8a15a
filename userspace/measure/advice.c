// SPDX-License-Identifier: GPL-2.0
#include "measure/advice.h"

#include <stdlib.h>

#include "common/memory.h"
#include "measure/measurement.h"

static int advise(struct advice *advice, struct survey *survey, struct source *source,
		  u64 (*raise_timeout)(u64 measured_ns), struct error *error)
{
	if (survey_read(survey, source, error))
		return -1;
	if (!survey->flow_count)
		return error_set(error, "%s", survey_why_empty(survey, source).text);
	if (survey_size(survey, error) || survey_raise(survey, raise_timeout, error))
		return -1;

	advice->count = survey->group_count;
	advice->rules = xcalloc(advice->count, sizeof(*advice->rules));
	for (size_t i = 0; i < advice->count; i++)
		advice->rules[i] = survey->groups[i]->advice;
	advice->warning_count = survey->warnings.count;
	advice->warnings = survey->warnings.list;
	survey->warnings = (struct warnings){};
	return 0;
}

int advice_from_capture(struct advice *advice, const char *path, const struct reseq_options *given,
			u64 (*raise_timeout)(u64 measured_ns), struct error *error)
{
	struct survey survey;
	struct source source;
	int result = -1;

	*advice = (struct advice){};
	if (survey_init(&survey, given, error))
		return -1;
	if (!source_open_file(&source, path, error)) {
		result = advise(advice, &survey, &source, raise_timeout, error);
		source_close(&source);
	}
	survey_free(&survey);
	return result;
}

void advice_free(struct advice *advice)
{
	free(advice->rules);
	free(advice->warnings);
	*advice = (struct advice){};
}
