// SPDX-License-Identifier: GPL-2.0
/* reseq change: alter what is named in a rule, and keep the rest. */
#include <stdlib.h>

#include "apply/report.h"
#include "commands.h"
#include "common/cli.h"
#include "setup/flags.h"

enum {
	FLAG_DRY_RUN = FLAG_OF_COMMAND,
	FLAG_JSON,
};

struct arguments {
	struct desired_state desired;
	struct description description;
	bool dry_run, json, help;
};

static void print_help(void)
{
	printf("Usage: reseq change --dev DEV [SELECTOR] OPTION...\n"
	       "Change what is named in a rule that 'reseq apply' made. The rest stays, and so\n"
	       "do the flows and what they hold.\n\n"
	       "  --dev DEV                   devices that share its rules get the change too\n"
	       "  --ingress, --egress         needed only if it has such a rule in both\n"
	       "SELECTOR, just as the rule was applied; needed only among several rules:\n"
	       "%s"
	       "The rule, as in tc-reseq(8):\n"
	       "  --seq CARRIER               among several rules and with no SELECTOR, says which\n"
	       "%s\n"
	       "  --dry-run                   print the tc commands, and change nothing\n"
	       "  --json\n\n"
	       "Examples:\n"
	       "  reseq change --dev eth0 --timeout 8ms\n"
	       "  reseq change --dev eth0 --port 51820 --drop never\n",
	       selector_flags_help, rule_flags_help);
}

static int read_arguments(int argc, char **argv, struct arguments *arguments)
{
	static const struct option table[] = {
		PLACE_FLAGS,
		QDISC_FLAGS,
		PATH_TIMEOUT_FLAG,
		SHARDS_FLAG,
		{ "dry-run", no_argument, NULL, FLAG_DRY_RUN },
		{ "json", no_argument, NULL, FLAG_JSON },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	struct description *description = &arguments->description;
	const char *complaint;
	struct error error;
	int flag;

	while ((flag = cli_next_option(argc, argv, table)) != -1) {
		if (flag == '?')
			return EXIT_USAGE;
		arguments->help = flag == 'h';
		if (arguments->help)
			return EXIT_SUCCESS;
		if (flag == FLAG_DRY_RUN)
			arguments->dry_run = true;
		else if (flag == FLAG_JSON)
			arguments->json = true;
		else if (apply_flag_take(&arguments->desired, description, flag, optarg, &error))
			return cli_usage_error("%s", error.text);
	}
	if (optind < argc)
		return cli_usage_error("unexpected '%s'", argv[optind]);
	if (!arguments->desired.device_count)
		return cli_usage_error("name a device with --dev");
	complaint = reseq_options_check(&description->options);
	if (complaint)
		return cli_usage_error("%s", complaint);
	if (!(description->options.given & ~RESEQ_PORT_OPTIONS) && !arguments->desired.limits.given)
		return cli_usage_error(
			"name an option to change, such as --timeout; --port and the like only say which rule");
	return EXIT_SUCCESS;
}

static int change(struct arguments *arguments)
{
	struct description *description = &arguments->description;
	struct amendment amendment = { description_selector(description), description->options };
	int status = EXIT_SUCCESS;
	struct transaction transaction;
	struct error error;

	amendment.options.given &= ~RESEQ_PORT_OPTIONS;
	if (transaction_open(&transaction, arguments->dry_run, &error) ||
	    transaction_change(&transaction, &arguments->desired, &amendment, &error) ||
	    transaction_commit(&transaction, &error))
		status = cli_fail("%s", error.text);
	else if (arguments->json)
		json_print(report_apply_json(&transaction, &arguments->desired));
	else if (arguments->dry_run)
		report_commands(&transaction);
	else
		report_change(&transaction);
	transaction_close(&transaction);
	return status;
}

int cmd_change(int argc, char **argv)
{
	struct arguments arguments = {};
	int status = read_arguments(argc, argv, &arguments);

	if (arguments.help)
		print_help();
	else if (status == EXIT_SUCCESS)
		status = change(&arguments);
	desired_free(&arguments.desired);
	return status;
}
