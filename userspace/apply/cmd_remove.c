// SPDX-License-Identifier: GPL-2.0
/* reseq remove: take away what apply made. */
#include <stdlib.h>

#include "apply/report.h"
#include "commands.h"
#include "common/cli.h"
#include "core/carrier.h"
#include "setup/flags.h"
#include "setup/stacking.h"

enum {
	FLAG_SHARED = FLAG_OF_COMMAND,
	FLAG_DRY_RUN,
	FLAG_JSON,
};

struct arguments {
	struct desired_state desired;
	struct description description;
	bool shared, dry_run, json, help;
};

static void print_help(void)
{
	puts("Usage: reseq remove --dev DEV... [OPTION...]\n"
	     "Take away what 'reseq apply' made, and nothing else. Held packets leave first.\n\n"
	     "  --dev DEV                   other devices that share its rules keep them\n"
	     "  --shared                    take them from those devices too\n"
	     "  --ingress, --egress         only that direction (default: both)\n"
	     "  --port P[-Q], --src ADDR, --dst ADDR, --proto NAME, --vlan ID, --label N\n"
	     "                              only the rule that was applied with just these;\n"
	     "                              '--port any' is the rule for all traffic\n"
	     "  --seq CARRIER               only the rule that has it\n"
	     "  --dry-run                   print the ip and tc commands, and change nothing\n"
	     "  --json\n\n"
	     "Examples:\n"
	     "  reseq remove --dev eth0\n"
	     "  reseq remove --dev eth0 --port 5004");
}

static int read_arguments(int argc, char **argv, struct arguments *arguments)
{
	static const struct option table[] = {
		PLACE_FLAGS,
		{ "port", required_argument, NULL, QDISC_FLAG(PORT_MIN) },
		{ "seq", required_argument, NULL, QDISC_FLAG(CARRIER) },
		{ "shared", no_argument, NULL, FLAG_SHARED },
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
		arguments->shared |= flag == FLAG_SHARED;
		arguments->dry_run |= flag == FLAG_DRY_RUN;
		arguments->json |= flag == FLAG_JSON;
		if (arguments->help)
			return EXIT_SUCCESS;
		if ((flag < FLAG_OF_COMMAND || is_qdisc_flag(flag)) &&
		    apply_flag_take(&arguments->desired, description, flag, optarg, &error))
			return cli_usage_error("%s", error.text);
	}
	if (optind < argc)
		return cli_usage_error("unexpected '%s'", argv[optind]);
	if (!arguments->desired.device_count)
		return cli_usage_error("name a device with --dev");
	complaint = reseq_options_check(&description->options);
	if (complaint)
		return cli_usage_error("%s", complaint);
	arguments->desired.carrier =
		reseq_option(&description->options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);
	if (reseq_option_given(&description->options, TCA_RESEQ_CARRIER) &&
	    arguments->desired.carrier == RESEQ_CARRIER_NONE)
		return cli_usage_error("no rule has --seq none; leave it out to remove them all");
	return EXIT_SUCCESS;
}

static int remove_rules(struct arguments *arguments)
{
	const struct selector *selector = description_selector(&arguments->description);
	int status = EXIT_SUCCESS;
	struct transaction transaction;
	struct error error;

	if (transaction_open(&transaction, arguments->dry_run, &error) ||
	    stacking_spare_links(&transaction.inventory, &arguments->desired, &error) ||
	    transaction_remove(&transaction, &arguments->desired, selector, arguments->shared,
			       &error) ||
	    transaction_commit(&transaction, &error))
		status = cli_fail("%s", error.text);
	else if (arguments->json)
		json_print(report_remove_json(&transaction));
	else if (arguments->dry_run)
		report_commands(&transaction);
	else
		report_remove(&transaction);
	transaction_close(&transaction);
	return status;
}

int cmd_remove(int argc, char **argv)
{
	struct arguments arguments = {};
	int status = read_arguments(argc, argv, &arguments);

	if (arguments.help)
		print_help();
	else if (status == EXIT_SUCCESS)
		status = remove_rules(&arguments);
	desired_free(&arguments.desired);
	return status;
}
