/* SPDX-License-Identifier: GPL-2.0 */
/* The result of "reseq measure", from a survey that has been sized. */
#ifndef RESEQ_CAPTURE_REPORT_H
#define RESEQ_CAPTURE_REPORT_H

#include "measure/measurement.h"

void survey_print(FILE *out, const struct survey *survey, const struct source *source);
json_t *survey_json(const struct survey *survey, const struct source *source);

/* Draws the flows with the most reordering as SVG. There must be a flow. */
int survey_plot(FILE *out, struct survey *survey, const struct source *source, struct error *error);

#endif
