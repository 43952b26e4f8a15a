// SPDX-License-Identifier: GPL-2.0
#include "setup/desired_state.h"

#include <stdlib.h>

#include "common/cli.h"
#include "common/memory.h"
#include "core/carrier.h"
#include "options/words.h"
#include "setup/module.h"
#include "setup/sizing.h"

int desired_add_device(struct desired_state *desired, const char *name, struct error *error)
{
	for (size_t i = 0; i < desired->device_count; i++)
		if (!strcmp(desired->devices[i], name))
			return 0;
	if (!*name)
		return error_set(error, "--dev needs a device's name");
	if (desired->device_count == MAX_DEVICES)
		return error_set(error, "at most %d devices can be named", MAX_DEVICES);
	desired->devices[desired->device_count++] = xstrdup(name);
	return 0;
}

int desired_set_direction(struct desired_state *desired, enum direction direction,
			  struct error *error)
{
	if (desired->direction && desired->direction != direction)
		return error_set(error, "give --ingress or --egress, not both");
	desired->direction = direction;
	return 0;
}

int rule_complete(struct placed_rule *rule, const struct traffic_bounds *bounds,
		  struct error *error)
{
	bool port_given = reseq_option_given(&rule->options, TCA_RESEQ_PORT_MIN);
	struct reseq_rule checked;
	struct selector implied;
	const char *complaint;

	if (reseq_option(&rule->options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE) ==
	    RESEQ_CARRIER_NONE)
		return error_set(error,
				 "say where the sequence number is: add --seq, with one of %s",
				 carrier_names().text);
	if (rule->options.given & RESEQ_QDISC_OPTIONS)
		return error_set(
			error,
			"flows, limit, memory_limit, ingress and shards belong to the whole qdisc, and cannot be part of seq");
	complaint = reseq_rule_init(&checked, &rule->options);
	if (complaint)
		return error_set(error, "%s", complaint);
	size_rule(&checked, bounds, &rule->options);
	reseq_rule_spell_out(&checked, &rule->options);
	/* A carrier's default port or protocol joins the selector as if the user had given it. */
	implied = selector_of_options(&rule->options);
	if (port_given || implied.counts[SELECTOR_PORT])
		selector_take_ports(&rule->selector, &rule->options);
	if (!rule->selector.counts[SELECTOR_PROTO] && implied.counts[SELECTOR_PROTO])
		selector_add(&rule->selector, SELECTOR_PROTO, implied.items[SELECTOR_PROTO]);
	return selector_check(&rule->selector, &rule->options, error);
}

/* Without loss, pacing would raise the plan's bound. A regulator leaves no burst to pace. */
static void choose_pace(const struct desired_state *desired, const struct traffic_bounds *bounds,
			struct reseq_options *options)
{
	bool wanted = !bounds->lossless && reseq_option(options, TCA_RESEQ_TIMEOUT, 0) &&
		      !reseq_option(options, TCA_RESEQ_REGULATE_RATE, 0);

	if (reseq_option_given(options, TCA_RESEQ_PACE)) {
		if (!options->value[TCA_RESEQ_PACE])
			options->given &= ~RESEQ_OPTION(PACE);
	} else if (wanted && module_has_option(TCA_RESEQ_PACE)) {
		reseq_option_set(options, TCA_RESEQ_PACE, DEFAULT_PACE);
	} else if (wanted && !desired->rules.count) {
		cli_warn(
			"the sch_reseq that is loaded is too old to pace, so the end of a gap may overflow a socket: " RELOAD_MODULE);
	}
}

int desired_add_rule(struct desired_state *desired, const struct selector *selector,
		     const struct reseq_options *options, const struct traffic_bounds *bounds,
		     const char *origin, struct error *error)
{
	struct placed_rule rule = { .selector = *selector, .options = *options };
	const struct placed_rule *twin;
	size_t count = desired->rules.count;

	choose_pace(desired, bounds, &rule.options);
	if (rule_complete(&rule, bounds, error))
		return -1;
	twin = rule_list_find(&desired->rules, &rule.selector);
	if (twin)
		return error_set(
			error,
			"there is already a rule for %s (%s); tell them apart by port, proto, src, dst, vlan or label",
			selector_format(&rule.selector).text,
			desired->origins[twin - desired->rules.rules] ?: "given earlier");
	warn_of_hazards(&rule, options, bounds->packets, origin, &desired->hazards);
	rule_list_add(&desired->rules, &rule);
	desired->origins = xreallocarray(desired->origins, desired->rules.capacity, sizeof(char *));
	desired->origins[count] = origin ? xstrdup(origin) : NULL;
	return 0;
}

void desired_free(struct desired_state *desired)
{
	for (size_t i = 0; i < desired->device_count; i++)
		free(desired->devices[i]);
	for (size_t i = 0; i < desired->rules.count; i++)
		free(desired->origins[i]);
	free(desired->origins);
	rule_list_free(&desired->rules);
	*desired = (struct desired_state){};
}
