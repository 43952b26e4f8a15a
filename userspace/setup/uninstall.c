// SPDX-License-Identifier: GPL-2.0
/* The steps of reseq remove. */
#include "setup/anchor.h"
#include "setup/transaction.h"

struct removal {
	struct transaction *transaction;
	struct device *devices[MAX_DEVICES];
	size_t device_count;
	const struct selector *selector;
	bool with_sharers;
	bool found;
};

static bool is_named(const struct removal *removal, const struct device *device)
{
	for (size_t i = 0; i < removal->device_count; i++)
		if (removal->devices[i] == device)
			return true;
	return false;
}

/* Leaves after.exists true if the qdisc has other rules, and stays. */
static void remove_rule(struct removal *removal, struct outcome *outcome)
{
	struct qdisc_rules *before = &outcome->before, *after = &outcome->after;

	after->limits = before->limits;
	qdisc_rules_keep(before, removal->selector, &after->rules);
	removal->found |= !!rule_list_find(&before->rules, removal->selector);
	after->exists = after->rules.count;
	for (size_t i = 0; i < before->rules.count; i++)
		after->exists |= before->rules.rules[i].is_foreign;
	if (after->exists)
		qdisc_rules_change(&removal->transaction->steps, outcome->device, before, after,
				   false);
}

static int remove_egress(struct removal *removal, const struct device *device, struct error *error)
{
	struct outcome *outcome =
		transaction_add_outcome(removal->transaction, device, true, error);

	if (!outcome)
		return -1;
	json_array_append_new(outcome->devices, json_text(device->name));
	if (removal->selector)
		remove_rule(removal, outcome);
	if (!outcome->after.exists)
		qdisc_rules_delete(&removal->transaction->steps, device->name, &outcome->before);
	return 0;
}

static bool is_affected(const struct removal *removal, const struct device *device,
			const struct device *ifb)
{
	return device->hook.own_target == ifb->index &&
	       (removal->selector || removal->with_sharers || is_named(removal, device));
}

static int remove_ingress(struct removal *removal, const struct device *ifb, struct error *error)
{
	struct transaction *transaction = removal->transaction;
	struct device *first = transaction->inventory.devices;
	struct device *end = first + transaction->inventory.device_count;
	struct outcome *outcome = transaction_add_outcome(transaction, ifb, false, error);
	bool others_stay = false;

	if (!outcome)
		return -1;
	for (struct device *device = first; device < end; device++)
		if (is_affected(removal, device, ifb))
			json_array_append_new(outcome->devices, json_text(device->name));
		else
			others_stay |= device_feeds(device, ifb);
	if (removal->selector)
		remove_rule(removal, outcome);
	if (outcome->after.exists)
		return 0;
	/* Held packets leave before those that go round the ifb can overtake them. */
	if (removal->selector || !others_stay)
		qdisc_rules_release(&transaction->steps, ifb->name, &outcome->before);
	for (struct device *device = first; device < end; device++)
		if (is_affected(removal, device, ifb))
			ingress_detach(&transaction->steps, device, ifb);
	return 0;
}

static bool feeds_on_named(const struct removal *removal, const struct device *ifb)
{
	for (size_t i = 0; i < removal->device_count; i++)
		if (removal->devices[i]->hook.own_target == ifb->index)
			return true;
	return false;
}

static void no_such_rule(const struct removal *removal, struct error *error)
{
	const struct transaction *transaction = removal->transaction;
	struct error rules = { "" };

	for (size_t i = 0; i < transaction->outcome_count; i++) {
		const struct rule_list *list = &transaction->outcomes[i].after.rules;

		for (size_t j = 0; j < list->count; j++) {
			struct error so_far = rules;

			error_format(&rules, "%s%s%s", so_far.text,
				     *so_far.text ? ", " : "; there are rules for ",
				     selector_format(&list->rules[j].selector).text);
		}
	}
	error_format(error, "%s has no rule for %s%s", removal->devices[0]->name,
		     selector_format(removal->selector).text, rules.text);
}

/* The device or the rule is gone, but what it left behind is still cleaned up. */
static int tidy_and_fail(struct transaction *transaction, struct error *error)
{
	struct error ignored;

	transaction_commit(transaction, &ignored);
	return -1;
}

int transaction_remove(struct transaction *transaction, const struct desired_state *desired,
		       const struct selector *selector, bool with_sharers, struct error *error)
{
	struct removal removal = { transaction, {},	      desired->device_count,
				   selector,	with_sharers, false };
	struct inventory *inventory = &transaction->inventory;

	for (size_t i = 0; i < desired->device_count; i++) {
		removal.devices[i] = inventory_find(inventory, desired->devices[i], error);
		if (!removal.devices[i])
			return tidy_and_fail(transaction, error);
		if (removal.devices[i]->is_own_ifb)
			return error_set(error, "%s is reseq's own; name the device that feeds it",
					 desired->devices[i]);
	}
	for (size_t i = 0; i < inventory->device_count; i++) {
		const struct device *device = &inventory->devices[i];

		if (desired->direction != DIRECTION_INGRESS && is_named(&removal, device) &&
		    inventory_own_qdisc(inventory, device) &&
		    remove_egress(&removal, device, error))
			return -1;
		if (desired->direction != DIRECTION_EGRESS && device->is_own_ifb &&
		    feeds_on_named(&removal, device) && remove_ingress(&removal, device, error))
			return -1;
	}
	ingress_tidy(&transaction->steps, inventory);
	if (!selector || removal.found)
		return 0;
	no_such_rule(&removal, error);
	return tidy_and_fail(transaction, error);
}
