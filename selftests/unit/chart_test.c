// SPDX-License-Identifier: GPL-2.0
/* Charts, as an XML parser reads them. */
#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "text/chart.h"
#include "unit/tap.h"

struct picture {
	bool valid;
	char text[4096]; /* all that is shown */
	size_t circles, bars, rows;
	double bar_heights[4];
};

static void on_element(void *data, const char *tag, const char **attributes)
{
	struct picture *picture = data;

	picture->circles += !strcmp(tag, "circle");
	picture->rows += !strcmp(tag, "g") && !strncmp(attributes[1], "translate(84 ", 13);
	/* Only a bar has these four, and no colour of its own. */
	if (!strcmp(tag, "rect") && !strcmp(attributes[0], "x") && !attributes[8])
		picture->bar_heights[picture->bars++ % 4] = strtod(attributes[7], NULL);
	for (; *attributes; attributes += 2)
		if (strstr(attributes[1], "nan") || strstr(attributes[1], "inf"))
			picture->valid = false;
}

static void on_text(void *data, const char *text, int length)
{
	struct picture *picture = data;
	size_t used = strlen(picture->text);

	snprintf(picture->text + used, sizeof(picture->text) - used, "%.*s", length, text);
}

static struct picture render(struct chart *chart)
{
	struct picture picture = { .valid = true };
	XML_Parser parser = must_have(XML_ParserCreate(NULL));
	size_t length;
	char *svg;
	FILE *out = must_have(open_memstream(&svg, &length));

	chart_write(chart, out);
	fclose(out);
	chart_free(chart);
	XML_SetUserData(parser, &picture);
	XML_SetStartElementHandler(parser, on_element);
	XML_SetCharacterDataHandler(parser, on_text);
	if (XML_Parse(parser, svg, length, true) != XML_STATUS_OK)
		picture.valid = false;
	XML_ParserFree(parser);
	free(svg);
	return picture;
}

static void test_text(const char *name, const char *given, const char *shown)
{
	struct chart *chart = chart_new(given);
	struct chart_panel *panel = chart_add_panel(chart, given, given, given);
	struct picture picture;

	chart_add_category(panel, given);
	chart_add_series(panel, CHART_LINE, given);
	picture = render(chart);
	tap_ok(picture.valid && strstr(picture.text, shown), "%s", name);
}

static struct picture plot(enum chart_style style, size_t count, const double *x, const double *y)
{
	struct chart *chart = chart_new(NULL);
	struct chart_series *series =
		chart_add_series(chart_add_panel(chart, NULL, NULL, NULL), style, NULL);

	for (size_t i = 0; i < count; i++)
		chart_add_point(series, x[i], y[i]);
	return render(chart);
}

/* Three panels in two columns, and a fourth that a heading puts on a row of its own. */
static void test_rows(void)
{
	struct chart *chart = chart_new(NULL);
	struct picture picture;

	chart_set_columns(chart, 2);
	for (int i = 0; i < 3; i++)
		chart_add_panel(chart, NULL, NULL, NULL);
	chart_set_heading(chart_add_panel(chart, NULL, NULL, NULL), "<heading>");
	picture = render(chart);
	tap_ok(picture.valid && strstr(picture.text, "<heading>") && picture.rows == 3,
	       "panels fill rows, and a heading begins one");
}

static void test_labels(int count)
{
	struct chart *chart = chart_new(NULL);
	struct chart_panel *panel = chart_add_panel(chart, NULL, NULL, NULL);
	struct picture picture;
	char name[32];
	int shown = 0;

	for (int i = 0; i < count; i++) {
		snprintf(name, sizeof(name), "<flow %d>", i);
		chart_add_category(panel, name);
	}
	picture = render(chart);
	for (int i = 0; i < count; i++) {
		snprintf(name, sizeof(name), "<flow %d>", i);
		shown += picture.valid && strstr(picture.text, name);
	}
	tap_ok(shown == count, "each of %d categories has its label", count);
}

int main(void)
{
	const double x[] = { 0, 1, 1, NAN }, y[] = { 30, 60, 60, 1 }, far[] = { 1.7e18, 1.7e18 };
	struct picture picture;

	test_text("markup stays text", "</text><a b='\"'>&amp;", "</text><a b='\"'>&amp;");
	test_text("UTF-8 is kept", "\u00b5 \u20ac \U0001f600", "\u00b5 \u20ac \U0001f600");
	test_text("other bytes are replaced", "a\x01\xff\xed\xa0\x80\xef\xbf\xbe\xc3",
		  "a?????????");
	test_text("a long label is cut", "0123456789012345678901234567890123456789", "34\u2026");

	picture = plot(CHART_BARS, 2, x, y);
	tap_ok(picture.bars == 2 && picture.bar_heights[1] == 2 * picture.bar_heights[0],
	       "bars start at zero");
	tap_ok(strstr(picture.text, "\n0\n\n10\n\n20\n\n30\n"), "ticks are round numbers");
	tap_equal(plot(CHART_SCATTER, 4, x, y).circles, 2, "a repeated point and NaN are left out");
	for (int style = CHART_SCATTER; style <= CHART_BARS; style++)
		tap_ok(plot(style, 0, x, y).valid && plot(style, 1, x, x).valid &&
			       plot(style, 2, far, far).valid,
		       "style %d copes with no range", style);
	test_rows();
	test_labels(30);
	test_labels(200);
	return tap_done();
}
