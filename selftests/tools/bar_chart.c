// SPDX-License-Identifier: GPL-2.0
/* bar_chart TITLE UNIT: a bar for each line of "VALUE NAME" on standard input, as SVG. */
#include <err.h>

#include "plot/chart.h"

int main(int argc, char **argv)
{
	struct chart_series *series;
	struct chart_panel *panel;
	struct chart *chart;
	char name[80];
	double value;

	if (argc != 3)
		errx(2, "usage: bar_chart TITLE UNIT");
	chart = chart_new(argv[1]);
	panel = chart_add_panel(chart, NULL, NULL, argv[2]);
	series = chart_add_series(panel, CHART_BARS, NULL);
	for (int bar = 0; scanf("%lf %79[^\n]", &value, name) == 2; bar++) {
		chart_add_category(panel, name);
		chart_add_point(series, bar, value);
	}
	chart_write(chart, stdout);
	chart_free(chart);
	return 0;
}
