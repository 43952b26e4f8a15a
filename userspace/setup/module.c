// SPDX-License-Identifier: GPL-2.0
#include "setup/module.h"

#include <unistd.h>

#include "core/carrier.h"
#include "netlink/filter.h"
#include "netlink/request.h"
#include "options/words.h"

#define MODULE_FOLDER "/sys/module/sch_reseq"

#define LAST_OLD_OPTION	 TCA_RESEQ_RAW_ID_BYTES
#define LAST_OLD_CARRIER "gtpu"

/* The kernel loads a qdisc's module before it reads the options, and these are always refused. */
static void load(struct netlink *netlink)
{
	struct request request = { .kind = REQUEST_QDISC_REPLACE, .device = "lo" };
	struct error refusal;

	reseq_option_set(&request.rule.options, TCA_RESEQ_FLOWS, 0);
	request_send(netlink, &request, &refusal);
}

enum module_kind module_probe(struct netlink *netlink)
{
	FILE *parameter;
	bool has_hook;

	if (netlink && access(MODULE_FOLDER, F_OK))
		load(netlink);
	if (access(MODULE_FOLDER, F_OK))
		return MODULE_WITH_HOOK;
	parameter = fopen(MODULE_FOLDER "/parameters/ingress", "re");
	if (!parameter)
		return MODULE_OLD;
	has_hook = fgetc(parameter) == 'Y';
	fclose(parameter);
	return has_hook ? MODULE_WITH_HOOK : MODULE_WITHOUT_HOOK;
}

static int too_old(const char *lacking, struct error *error)
{
	return error_set(
		error,
		"the sch_reseq that is loaded is release 0.1's, which has no '%s': reboot, or remove all rules and run 'modprobe -r sch_reseq'",
		lacking);
}

int module_check_rule(enum module_kind module, const struct placed_rule *rule, struct error *error)
{
	struct reseq_options newer = rule->options;

	if (module != MODULE_OLD)
		return 0;
	newer.given &= ~(BIT_ULL(LAST_OLD_OPTION + 1) - 1);
	if (reseq_option(&newer, TCA_RESEQ_MORE_PORTS, 0))
		newer.given |= RESEQ_PORT_OPTIONS;
	if ((int)rule->options.value[TCA_RESEQ_CARRIER] > reseq_carrier_find(LAST_OLD_CARRIER))
		newer.given = RESEQ_OPTION(CARRIER);
	if (newer.given)
		return too_old(options_format(&newer).text, error);
	if (!filter_variants(&rule->selector, true))
		return too_old(selector_format(&rule->selector).text, error);
	return 0;
}
