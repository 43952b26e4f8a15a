// SPDX-License-Identifier: GPL-2.0
#include "apply/report.h"

#include <stdlib.h>

#include "common/cli.h"
#include "netlink/marks.h"
#include "netlink/place.h"
#include "options/words.h"
#include "setup/diagnosis.h"
#include "text/paragraph.h"

void report_commands(const struct transaction *transaction)
{
	struct error error;
	bool needs_plugin = false;

	for (size_t i = 0; i < transaction->steps.count; i++) {
		const struct request *request = &transaction->steps.steps[i].request;
		char *command = request_command(request);

		if (command)
			puts(command);
		needs_plugin |=
			command && !strncmp(command, "tc ", 3) && strstr(command, " reseq ");
		free(command);
	}
	if (!transaction->steps.count)
		puts("# nothing to change");
	if (needs_plugin && check_tc_plugin(&error))
		cli_warn("%s", error.text);
}

static const char *rule_state(const struct outcome *outcome, const struct placed_rule *rule)
{
	const struct placed_rule *before = rule_list_find(&outcome->before.rules, &rule->selector);

	if (!before)
		return "added";
	return same_options(&before->options, &rule->options) ? "unchanged" : "changed";
}

static bool is_removed(const struct outcome *outcome, const struct placed_rule *rule)
{
	return rule_has_selector(rule) && !rule_list_find(&outcome->after.rules, &rule->selector);
}

static const char *rule_origin(const struct desired_state *desired, const struct placed_rule *rule)
{
	const struct placed_rule *wanted = rule_list_find(&desired->rules, &rule->selector);

	return wanted ? desired->origins[wanted - desired->rules.rules] : NULL;
}

static void print_heading(const struct outcome *outcome)
{
	char *place = format_place(outcome->devices, outcome->is_egress ? NULL : outcome->device);

	print_paragraph(stdout, 0, 4, "%s:", place);
	free(place);
}

static void print_removed(const struct outcome *outcome)
{
	for (size_t i = 0; i < outcome->before.rules.count; i++) {
		const struct placed_rule *rule = &outcome->before.rules.rules[i];

		if (is_removed(outcome, rule))
			print_paragraph(stdout, 2, 4, "removed the rule for %s",
					selector_format(&rule->selector).text);
	}
}

static void print_rule(const struct outcome *outcome, const struct placed_rule *rule,
		       const char *origin)
{
	const struct placed_rule *before = rule_list_find(&outcome->before.rules, &rule->selector);
	const char *state = rule_state(outcome, rule);

	print_paragraph(stdout, 2, 4, "%s the rule for %s%s%s%s",
			strcmp(state, "unchanged") ? state : "kept",
			selector_format(&rule->selector).text, origin ? " (" : "", origin ?: "",
			origin ? ")" : "");
	print_paragraph(stdout, 4, 4, "%s", options_format(&rule->options).text);
	if (!strcmp(state, "changed"))
		print_paragraph(stdout, 4, 9, "was: %s", options_format(&before->options).text);
}

static void print_limits(const struct transaction *transaction)
{
	const struct outcome *outcome = transaction->outcomes;

	printf("  %s\n", options_format(&outcome->after.limits).text);
	if (outcome->before.exists &&
	    !same_options(&outcome->before.limits, &outcome->after.limits))
		print_paragraph(stdout, 4, 9, "was: %s",
				options_format(&outcome->before.limits).text);
	if (!transaction->steps.count)
		puts("Nothing had to change.");
}

void report_apply(const struct transaction *transaction, const struct desired_state *desired)
{
	const struct outcome *outcome = transaction->outcomes;

	print_heading(outcome);
	for (size_t i = 0; i < outcome->after.rules.count; i++)
		print_rule(outcome, &outcome->after.rules.rules[i],
			   rule_origin(desired, &outcome->after.rules.rules[i]));
	print_removed(outcome);
	print_limits(transaction);
}

void report_change(const struct transaction *transaction)
{
	const struct outcome *outcome = transaction->outcomes;

	print_heading(outcome);
	for (size_t i = 0; i < outcome->after.rules.count; i++)
		if (strcmp(rule_state(outcome, &outcome->after.rules.rules[i]), "unchanged"))
			print_rule(outcome, &outcome->after.rules.rules[i], NULL);
	print_limits(transaction);
}

void report_remove(const struct transaction *transaction)
{
	for (size_t i = 0; i < transaction->outcome_count; i++) {
		const struct outcome *outcome = &transaction->outcomes[i];

		if (outcome->after.exists &&
		    outcome->after.rules.count == outcome->before.rules.count)
			continue;
		print_heading(outcome);
		print_removed(outcome);
		if (outcome->is_kept_for_others)
			printf("  the other devices of %s keep them\n", outcome->device);
	}
	if (!transaction->outcome_count)
		puts(transaction->steps.count ?
			     "Removed only what an earlier run or a deleted device left." :
			     "Nothing to remove.");
}

static json_t *outcome_json(const struct outcome *outcome)
{
	json_t *object = json_object(), *removed = json_array();

	json_object_set_new(object, "dev", json_text(outcome->device));
	json_object_set_new(object, "handle", json_text(format_handle(OWN_HANDLE).text));
	json_object_set_new(object, "direction",
			    json_text(outcome->is_egress ? "egress" : "ingress"));
	json_object_set(object, "devices", outcome->devices);
	for (size_t i = 0; i < outcome->before.rules.count; i++)
		if (is_removed(outcome, &outcome->before.rules.rules[i]))
			json_array_append_new(
				removed, rule_json(&outcome->before.rules.rules[i], OWN_HANDLE));
	json_object_set_new(object, "removed_rules", removed);
	return object;
}

static json_t *with_steps(json_t *root, const struct transaction *transaction)
{
	json_object_set_new(root, "changed", json_boolean(transaction->steps.count));
	json_object_set_new(root, "dry_run", json_boolean(transaction->is_dry_run));
	json_object_set_new(root, "commands", steps_commands(&transaction->steps));
	return root;
}

json_t *report_apply_json(const struct transaction *transaction,
			  const struct desired_state *desired)
{
	const struct outcome *outcome = transaction->outcomes;
	json_t *root = outcome_json(outcome), *rules = json_array(), *limits = json_object();

	for (size_t i = 0; i < outcome->after.rules.count; i++) {
		const struct placed_rule *rule = &outcome->after.rules.rules[i];
		const char *origin = rule_origin(desired, rule);
		json_t *object = rule_json(rule, OWN_HANDLE);

		json_object_set_new(object, "state", json_text(rule_state(outcome, rule)));
		json_object_set_new(object, "origin", origin ? json_text(origin) : json_null());
		json_array_append_new(rules, object);
	}
	json_object_set_new(root, "rules", rules);
	options_add_json(limits, &outcome->after.limits);
	json_object_set_new(root, "limits", limits);
	json_object_set_new(root, "hooked", json_boolean(*outcome->after.hooked));
	return with_steps(root, transaction);
}

json_t *report_remove_json(const struct transaction *transaction)
{
	json_t *root = json_object(), *qdiscs = json_array();

	for (size_t i = 0; i < transaction->outcome_count; i++)
		json_array_append_new(qdiscs, outcome_json(&transaction->outcomes[i]));
	json_object_set_new(root, "qdiscs", qdiscs);
	return with_steps(root, transaction);
}
