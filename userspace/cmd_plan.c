// SPDX-License-Identifier: GPL-2.0
/* reseq plan: T and B for one path. */
#include <stdio.h>
#include <stdlib.h>

#include "commands.h"
#include "common/cli.h"
#include "plan/path_options.h"

int cmd_plan(int argc, char **argv)
{
	static const struct option table[] = {
		PATH_OPTION_ROWS,
		{ "json", no_argument, NULL, 'j' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct path_options options = {};
	struct path_plan plan;
	struct error error;
	bool json = false;
	int option;

	while ((option = cli_next_option(argc, argv, table)) != -1) {
		if (option == '?')
			return EXIT_USAGE;
		if (option == 'h') {
			printf("Usage: reseq plan FLOW PATH [--json]\n\n%s\nExample:\n"
			       "  reseq plan --rate 10Mbit --burst 3kB --size 1500 --jitter 5ms\n",
			       path_options_help);
			return EXIT_SUCCESS;
		}
		json |= option == 'j';
		if (is_path_option(option) && path_options_set(&options, option, optarg, &error))
			return cli_usage_error("%s", error.text);
	}
	if (optind < argc)
		return cli_usage_error("unexpected '%s'", argv[optind]);
	if (path_options_plan(&options, &plan, &error))
		return cli_usage_error("%s", error.text);
	if (json) {
		json_t *root = json_object();

		path_plan_add_json(&options, &plan, root);
		json_print(root);
	} else {
		path_plan_print(&options, &plan);
	}
	path_options_free(&options);
	return EXIT_SUCCESS;
}
