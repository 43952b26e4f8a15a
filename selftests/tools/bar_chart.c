// SPDX-License-Identifier: GPL-2.0
/*
 * bar_chart TITLE UNIT PEERS: a bar for each line of "VALUE NAME" on standard input, as SVG.
 * The first PEERS lines are those of other programs.
 */
#include <err.h>
#include <stdlib.h>

#include "text/chart.h"

int main(int argc, char **argv)
{
	struct chart_series *peers, *ours;
	struct chart_panel *panel;
	struct chart *chart;
	char name[80];
	double value;

	if (argc != 4)
		errx(2, "usage: bar_chart TITLE UNIT PEERS");
	chart = chart_new(argv[1]);
	panel = chart_add_panel(chart, NULL, NULL, argv[2]);
	peers = chart_add_series(panel, CHART_BARS, "others");
	ours = chart_add_series(panel, CHART_BARS, "reseq");
	for (int bar = 0; scanf("%lf %79[^\n]", &value, name) == 2; bar++) {
		chart_add_category(panel, name);
		chart_add_point(bar < strtol(argv[3], NULL, 10) ? peers : ours, bar, value);
	}
	chart_write(chart, stdout);
	chart_free(chart);
	return 0;
}
