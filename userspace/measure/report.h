/* SPDX-License-Identifier: GPL-2.0 */
/* The result of "reseq measure", from a measurement that has been sized. */
#ifndef RESEQ_MEASURE_REPORT_H
#define RESEQ_MEASURE_REPORT_H

#include "analysis/measurement.h"

void measurement_print(FILE *out, const struct measurement *measurement,
		       const struct source *source);
json_t *measurement_json(const struct measurement *measurement, const struct source *source);

/* Draws the flows with the most reordering as SVG. There must be a flow. */
int measurement_plot(FILE *out, struct measurement *measurement, const struct source *source,
		     struct error *error);

#endif
