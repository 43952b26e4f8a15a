/* SPDX-License-Identifier: GPL-2.0 */
/* A sample for people (table.c), for programs (json.c) and for Prometheus (prometheus.c). */
#ifndef RESEQ_STATS_VIEWS_H
#define RESEQ_STATS_VIEWS_H

#include <stdio.h>

#include "stats/sample.h"

/*
 * With an @earlier sample, counters are shown as rates. With a watch's @first, the
 * advice is about what has happened since. A rule shows its @most busiest flows.
 */
void sample_print_table(FILE *out, const struct sample *sample, const struct sample *earlier,
			const struct sample *first, size_t most);

/* A verdict on one line, and then the hints that need action. */
void sample_print_check(FILE *out, const struct sample *sample, const struct sample *first);

json_t *sample_json(const struct sample *sample, const struct sample *first);

void sample_print_prometheus(FILE *out, const struct sample *sample);

#endif
