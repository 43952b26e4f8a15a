// SPDX-License-Identifier: GPL-2.0
#include "setup/module.h"

#include <unistd.h>

#include "core/carrier.h"
#include "netlink/filter.h"
#include "netlink/request.h"
#include "options/words.h"

#define MODULE_FOLDER "/sys/module/sch_reseq"

/* What the module of a release knows. The present one knows all that this command does. */
struct release {
	const char *name;
	const char *lacks_parameter; /* the first that a later release has */
	int last_option;
	const char *last_carrier;
};

static const struct release releases[] = {
	{ "0.1", MODULE_FOLDER "/parameters/ingress", TCA_RESEQ_RAW_ID_BYTES, "gtpu" },
	{ "0.2", MODULE_FOLDER "/parameters/last_option", TCA_RESEQ_SHARDS, "rist" },
};

/* NULL if the module is not loaded, or is not older than this command. */
static const struct release *loaded_release(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(releases) && !access(MODULE_FOLDER, F_OK); i++)
		if (access(releases[i].lacks_parameter, F_OK))
			return &releases[i];
	return NULL;
}

/* Loads the module by a request with invalid options. The kernel loads it before refusing them. */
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

bool module_has_option(int attribute)
{
	const struct release *release = loaded_release();

	return !release || attribute <= release->last_option;
}

static int too_old(const struct release *release, const char *lacking, struct error *error)
{
	return error_set(
		error,
		"the sch_reseq that is loaded is release %s's, which has no '%s': " RELOAD_MODULE,
		release->name, lacking);
}

int module_check_rule(const struct placed_rule *rule, struct error *error)
{
	const struct release *release = loaded_release();
	struct reseq_options newer = rule->options;

	if (!release)
		return 0;
	newer.given &= ~(BIT_ULL(release->last_option + 1) - 1);
	if (reseq_option(&newer, TCA_RESEQ_MORE_PORTS, 0))
		newer.given |= RESEQ_PORT_OPTIONS;
	if ((int)rule->options.value[TCA_RESEQ_CARRIER] > reseq_carrier_find(release->last_carrier))
		newer.given = RESEQ_OPTION(CARRIER);
	if (newer.given)
		return too_old(release, options_format(&newer).text, error);
	if (release == releases && !filter_variants(&rule->selector, true))
		return too_old(release, selector_format(&rule->selector).text, error);
	return 0;
}
