/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Charts as SVG: panels in rows, each with its axes and legend.
 *
 *	struct chart *chart = chart_new("Title");
 *	struct chart_panel *panel = chart_add_panel(chart, "Flow 1", "time (s)", "late (ms)");
 *	struct chart_series *series = chart_add_series(panel, CHART_SCATTER, "reordered");
 *
 *	chart_add_point(series, 0.5, 3);
 *	chart_write(chart, stream);
 *	chart_free(chart);
 *
 * Texts are copied, may be NULL, and may hold any bytes.
 */
#ifndef RESEQ_TEXT_CHART_H
#define RESEQ_TEXT_CHART_H

#include <stdio.h>

#include "common/error.h"

enum chart_style {
	CHART_SCATTER,
	CHART_LINE,
	CHART_STEP, /* keeps each value until the next point */
	CHART_BARS, /* x is a category's index; the panel's bar series stand side by side */
};

struct chart;
struct chart_panel;
struct chart_series;

struct chart *chart_new(const char *title);
void chart_free(struct chart *chart);

/* Panels to a row; one unless set. */
void chart_set_columns(struct chart *chart, size_t columns);

/* Begins a row with this panel, under a heading. */
void chart_set_heading(struct chart_panel *panel, const char *heading);

/* The y axis includes zero. */
struct chart_panel *chart_add_panel(struct chart *chart, const char *title, const char *x_label,
				    const char *y_label);

/* Names the next of x = 0, 1, 2..., in place of numbers along the axis. */
void chart_add_category(struct chart_panel *panel, const char *name);

/* A series with no @name stays out of the legend. */
struct chart_series *chart_add_series(struct chart_panel *panel, enum chart_style style,
				      const char *name);

/* Points that are not finite are left out. Scattered points on one pixel are drawn once. */
void chart_add_point(struct chart_series *series, double x, double y);

void chart_write(const struct chart *chart, FILE *out);

/* Writes it through output_file.h. */
int chart_save(const struct chart *chart, const char *path, const char *input, struct error *error);

#endif
