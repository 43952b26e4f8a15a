// SPDX-License-Identifier: GPL-2.0
#include "text/chart.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/output_file.h"
#include "text/svg.h"

/* In pixels. A panel's origin is the top left corner of its plotting area. */
#define WIDTH	       920
#define HEADING_HEIGHT 36
#define PANEL_HEIGHT   340
#define AREA_LEFT      84
#define AREA_TOP       56
#define AREA_RIGHT     36
#define AREA_HEIGHT    230
#define LETTER_WIDTH   7
#define LINE_HEIGHT    14

#define TITLE_LETTERS 105
#define LABEL_LETTERS 36

#define CENTRED "text-anchor=\"middle\""

struct point {
	double x, y;
};

struct chart_series {
	enum chart_style style;
	char *name;
	const char *colour;
	struct point *points;
	size_t count, capacity;
};

struct chart_panel {
	char *heading, *title, *x_label, *y_label;
	char **categories;
	size_t category_count, category_capacity;
	struct chart_series **series;
	size_t count, capacity;
};

struct chart {
	char *title;
	struct chart_panel **panels;
	size_t count, capacity, columns;
};

struct axis {
	double low, high, step;
};

struct view {
	FILE *out;
	int width; /* of the plotting area */
	struct axis x, y;
	size_t bar_series;
};

/* Okabe and Ito's, which colour-blind readers can tell apart. */
static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#e69f00",
				       "#cc79a7", "#56b4e9", "#000000", "#999999" };

static char *copy(const char *text)
{
	return text ? xstrdup(text) : NULL;
}

struct chart *chart_new(const char *title)
{
	struct chart *chart = xcalloc(1, sizeof(*chart));

	chart->title = copy(title);
	chart->columns = 1;
	return chart;
}

void chart_set_columns(struct chart *chart, size_t columns)
{
	chart->columns = columns;
}

void chart_set_heading(struct chart_panel *panel, const char *heading)
{
	free(panel->heading);
	panel->heading = copy(heading);
}

static void free_panel(struct chart_panel *panel)
{
	for (size_t i = 0; i < panel->count; i++) {
		free(panel->series[i]->name);
		free(panel->series[i]->points);
		free(panel->series[i]);
	}
	for (size_t i = 0; i < panel->category_count; i++)
		free(panel->categories[i]);
	free(panel->categories);
	free(panel->series);
	free(panel->heading);
	free(panel->title);
	free(panel->x_label);
	free(panel->y_label);
	free(panel);
}

void chart_free(struct chart *chart)
{
	for (size_t i = 0; i < chart->count; i++)
		free_panel(chart->panels[i]);
	free(chart->panels);
	free(chart->title);
	free(chart);
}

struct chart_panel *chart_add_panel(struct chart *chart, const char *title, const char *x_label,
				    const char *y_label)
{
	struct chart_panel *panel = xcalloc(1, sizeof(*panel));

	panel->title = copy(title);
	panel->x_label = copy(x_label);
	panel->y_label = copy(y_label);
	chart->panels = array_grow(chart->panels, chart->count, &chart->capacity, sizeof(panel));
	chart->panels[chart->count++] = panel;
	return panel;
}

void chart_add_category(struct chart_panel *panel, const char *name)
{
	panel->categories = array_grow(panel->categories, panel->category_count,
				       &panel->category_capacity, sizeof(name));
	panel->categories[panel->category_count++] = xstrdup(name ?: "");
}

struct chart_series *chart_add_series(struct chart_panel *panel, enum chart_style style,
				      const char *name)
{
	struct chart_series *series = xcalloc(1, sizeof(*series));

	series->style = style;
	series->name = copy(name);
	series->colour = colours[panel->count % ARRAY_SIZE(colours)];
	panel->series = array_grow(panel->series, panel->count, &panel->capacity, sizeof(series));
	panel->series[panel->count++] = series;
	return series;
}

void chart_add_point(struct chart_series *series, double x, double y)
{
	if (!isfinite(x) || !isfinite(y))
		return;
	series->points =
		array_grow(series->points, series->count, &series->capacity, sizeof(struct point));
	series->points[series->count++] = (struct point){ x, y };
}

static void include(struct axis *axis, double value)
{
	axis->low = fmin(axis->low, value);
	axis->high = fmax(axis->high, value);
}

/* Widens the axis to whole steps of 1, 2 or 5 times a power of ten. */
static void choose_ticks(struct axis *axis, int most)
{
	double rough, power;

	if (axis->low > axis->high)
		axis->low = axis->high = 0;
	if (axis->high - axis->low <= fabs(axis->low) * 1e-9)
		axis->high = axis->low + fmax(1, fabs(axis->low) * 1e-6);
	rough = (axis->high - axis->low) / most;
	power = pow(10, floor(log10(rough)));
	rough /= power;
	axis->step = power * (rough <= 1 ? 1 : rough <= 2 ? 2 : rough <= 5 ? 5 : 10);
	axis->low = floor(axis->low / axis->step) * axis->step;
	axis->high = ceil(axis->high / axis->step) * axis->step;
}

static struct view frame_panel(const struct chart_panel *panel, FILE *out, int width)
{
	struct view view = { .out = out,
			     .width = width,
			     .x = { .low = INFINITY, .high = -INFINITY } };

	for (size_t i = 0; i < panel->count; i++) {
		const struct chart_series *series = panel->series[i];
		double half_width = series->style == CHART_BARS ? 0.5 : 0;

		view.bar_series += series->style == CHART_BARS;
		for (size_t j = 0; j < series->count; j++) {
			include(&view.x, series->points[j].x - half_width);
			include(&view.x, series->points[j].x + half_width);
			include(&view.y, series->points[j].y);
		}
	}
	if (panel->category_count) {
		include(&view.x, -0.5);
		include(&view.x, panel->category_count - 0.5);
	} else {
		choose_ticks(&view.x, width > WIDTH / 2 ? 10 : 8);
	}
	choose_ticks(&view.y, 6);
	return view;
}

static struct point place(const struct view *view, struct point point)
{
	return (struct point){
		(point.x - view->x.low) / (view->x.high - view->x.low) * view->width,
		(view->y.high - point.y) / (view->y.high - view->y.low) * AREA_HEIGHT,
	};
}

static void draw_ticks(const struct view *view, bool vertical)
{
	const struct axis *axis = vertical ? &view->y : &view->x;
	long first = lround(axis->low / axis->step), last = lround(axis->high / axis->step);

	for (long tick = first; tick <= last; tick++) {
		double value = tick * axis->step;
		struct point at = place(view, (struct point){ value, value });
		char text[32];

		snprintf(text, sizeof(text), vertical ? "%.8g" : "%.11g", value);
		fprintf(view->out, "<path d=\"M%.1f %.1f%c%d\" stroke=\"#e2e2e2\"/>\n",
			vertical ? 0 : at.x, vertical ? at.y : 0, vertical ? 'H' : 'V',
			vertical ? view->width : AREA_HEIGHT);
		if (vertical)
			svg_text(view->out, -6, at.y + 4, "text-anchor=\"end\"", text, 0);
		else
			svg_text(view->out, at.x, AREA_HEIGHT + 16, CENTRED, text, 0);
	}
}

/* Names that do not fit side by side stand upright. Returns the height that this adds. */
static int upright_height(const struct chart_panel *panel, int width)
{
	size_t letters = 0;

	for (size_t i = 0; i < panel->category_count; i++)
		letters = max(letters, strnlen(panel->categories[i], LABEL_LETTERS));
	if ((letters + 1) * LETTER_WIDTH * panel->category_count <= (size_t)width)
		return 0;
	return max(letters, 1) * LETTER_WIDTH;
}

static void draw_categories(const struct view *view, const struct chart_panel *panel)
{
	bool upright = upright_height(panel, view->width);

	for (size_t i = 0; i < panel->category_count; i++) {
		double x = place(view, (struct point){ i, 0 }).x;

		if (upright)
			svg_text(view->out, -AREA_HEIGHT - 6, x + 4,
				 "text-anchor=\"end\" transform=\"rotate(-90)\"",
				 panel->categories[i], LABEL_LETTERS);
		else
			svg_text(view->out, x, AREA_HEIGHT + 16, CENTRED, panel->categories[i],
				 LABEL_LETTERS);
	}
}

static void draw_scatter(const struct view *view, const struct chart_series *series)
{
	bool(*drawn)[AREA_HEIGHT + 1] = xcalloc(view->width + 1, sizeof(*drawn));

	for (size_t i = 0; i < series->count; i++) {
		struct point at = place(view, series->points[i]);
		bool *pixel = &drawn[lround(at.x)][lround(at.y)];

		if (!*pixel)
			fprintf(view->out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2\"/>\n", at.x,
				at.y);
		*pixel = true;
	}
	free(drawn);
}

static void draw_line(const struct view *view, const struct chart_series *series)
{
	struct point last = {};

	fprintf(view->out, "<path fill=\"none\" stroke=\"%s\" stroke-width=\"1.5\" d=\"",
		series->colour);
	for (size_t i = 0; i < series->count; i++) {
		struct point at = place(view, series->points[i]);

		if (i && i + 1 < series->count && hypot(at.x - last.x, at.y - last.y) < 0.5)
			continue;
		if (i && series->style == CHART_STEP)
			fprintf(view->out, "H%.1fV%.1f", at.x, at.y);
		else
			fprintf(view->out, "%c%.1f %.1f", i ? 'L' : 'M', at.x, at.y);
		last = at;
	}
	fputs("\"/>\n", view->out);
}

static void draw_bars(const struct view *view, const struct chart_series *series, size_t position)
{
	double width = 0.8 / view->bar_series;

	for (size_t i = 0; i < series->count; i++) {
		double left = series->points[i].x - 0.4 + position * width, y = series->points[i].y;
		struct point from = place(view, (struct point){ left, fmax(y, 0) });
		struct point to = place(view, (struct point){ left + width, fmin(y, 0) });

		fprintf(view->out, "<rect x=\"%.2f\" y=\"%.1f\" width=\"%.2f\" height=\"%.1f\"/>\n",
			from.x, from.y, to.x - from.x, to.y - from.y);
	}
}

static size_t legend_width(const struct chart_series *series)
{
	return series->name ? 26 + LETTER_WIDTH * strnlen(series->name, LABEL_LETTERS) : 0;
}

/* One row, made smaller if it is too long. */
static void draw_legend(FILE *out, const struct chart_panel *panel, size_t room)
{
	size_t width = 0, x = 0;

	for (size_t i = 0; i < panel->count; i++)
		width += legend_width(panel->series[i]);
	fprintf(out, "<g transform=\"translate(0 -10) scale(%.3f)\">\n",
		(double)room / max(width, room));
	for (size_t i = 0; i < panel->count; i++) {
		const struct chart_series *series = panel->series[i];

		if (!series->name)
			continue;
		fprintf(out, "<rect x=\"%zu\" y=\"-9\" width=\"10\" height=\"10\" fill=\"%s\"/>\n",
			x, series->colour);
		svg_text(out, x + 14, 0, "", series->name, LABEL_LETTERS);
		x += legend_width(series);
	}
	fputs("</g>\n", out);
}

static void draw_panel(FILE *out, const struct chart_panel *panel, int width)
{
	struct view view = frame_panel(panel, out, width);
	size_t bars = 0;

	svg_text(out, 0, -30, "font-size=\"13\" font-weight=\"bold\"", panel->title, TITLE_LETTERS);
	svg_text(out, width / 2.0, AREA_HEIGHT + 36 + upright_height(panel, width), CENTRED,
		 panel->x_label, TITLE_LETTERS);
	svg_text(out, -AREA_HEIGHT / 2.0, 18 - AREA_LEFT, CENTRED " transform=\"rotate(-90)\"",
		 panel->y_label, LABEL_LETTERS);
	draw_legend(out, panel, width);
	draw_ticks(&view, true);
	if (panel->category_count)
		draw_categories(&view, panel);
	else
		draw_ticks(&view, false);
	fprintf(out, "<path d=\"M0 0V%dH%d\" fill=\"none\" stroke=\"#444\"/>\n", AREA_HEIGHT,
		width);

	for (size_t i = 0; i < panel->count; i++) {
		const struct chart_series *series = panel->series[i];

		fprintf(out, "<g fill=\"%s\">\n", series->colour);
		if (series->style == CHART_BARS)
			draw_bars(&view, series, bars++);
		else if (series->style == CHART_SCATTER || series->count < 2)
			draw_scatter(&view, series);
		else
			draw_line(&view, series);
		fputs("</g>\n", out);
	}
}

/* It grows where even upright names would not fit. */
static int chart_width(const struct chart *chart)
{
	size_t most = 0;

	for (size_t i = 0; i < chart->count; i++)
		most = max(most, chart->panels[i]->category_count);
	return max(WIDTH, chart->columns * (AREA_LEFT + most * LINE_HEIGHT + AREA_RIGHT));
}

/* Draws the panels, unless @out is NULL, and returns the height of the chart. */
static int lay_out(const struct chart *chart, FILE *out)
{
	int width = chart_width(chart), pitch = width / chart->columns;
	int area = pitch - AREA_LEFT - AREA_RIGHT, top = 0, bottom = HEADING_HEIGHT;
	size_t column = 0;

	for (size_t i = 0; i < chart->count; i++, column = (column + 1) % chart->columns) {
		const struct chart_panel *panel = chart->panels[i];

		if (panel->heading) {
			column = 0;
			bottom += HEADING_HEIGHT;
		}
		if (panel->heading && out)
			svg_text(out, width / 2.0, bottom - 10, CENTRED " font-size=\"14\"",
				 panel->heading, TITLE_LETTERS);
		top = column ? top : bottom;
		bottom = max(bottom, top + PANEL_HEIGHT + upright_height(panel, area));
		if (!out)
			continue;
		fprintf(out, "<g transform=\"translate(%zu %d)\">\n", AREA_LEFT + column * pitch,
			top + AREA_TOP);
		draw_panel(out, panel, area);
		fputs("</g>\n", out);
	}
	return bottom;
}

void chart_write(const struct chart *chart, FILE *out)
{
	int width = chart_width(chart), height = lay_out(chart, NULL);

	fprintf(out,
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
		"viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"12\">\n"
		"<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
		width, height, width, height);
	svg_text(out, width / 2.0, 26, CENTRED " font-size=\"16\"", chart->title, TITLE_LETTERS);
	lay_out(chart, out);
	fputs("</svg>\n", out);
}

int chart_save(const struct chart *chart, const char *path, const char *input, struct error *error)
{
	struct output_file file;

	if (output_file_open(&file, path, input, error))
		return -1;
	chart_write(chart, file.stream);
	return output_file_commit(&file, error);
}
