/* SPDX-License-Identifier: GPL-2.0 */
/* What kind of figure each statistic is, and figures cut to a table's width. */
#ifndef RESEQ_STATS_FIGURES_H
#define RESEQ_STATS_FIGURES_H

#include "core/stats.h"
#include "text/units.h"

/* Zero if the kernel did not send it. */
#define FIGURE(stats, name)	((stats)->value[TCA_RESEQ_STATS_##name])
#define PATH_FIGURE(path, name) reseq_path_stat(path, TCA_RESEQ_PATH_##name)

struct figure_kind {
	bool is_counter; /* it only grows, so it has a rate */
	const char *meaning;
};

/* By TCA_RESEQ_STATS_*, as stat_names[] is. */
extern const struct figure_kind figure_kinds[TCA_RESEQ_STATS_MAX + 1];
/* By TCA_RESEQ_PATH_*, as path_stat_names[] is. */
extern const struct figure_kind path_figure_kinds[TCA_RESEQ_PATH_MAX + 1];

/* Adds the counters, and keeps the higher of each other figure. */
void figures_add(struct reseq_stats *sum, const struct reseq_stats *part);

/* @now, with counters less those of @before, which may be NULL. */
struct reseq_stats figures_since(const struct reseq_stats *now, const struct reseq_stats *before);

/* @part, with no counter above that of @whole. */
struct reseq_stats figures_within(struct reseq_stats part, const struct reseq_stats *whole);

/* Exact if it fits in @width, which is at least 4; else rounded, as "12M". */
struct short_text format_count(u64 count, int width);

/* Three digits and a unit: "1.25ms". */
struct short_text format_duration(u64 ns);

#endif
