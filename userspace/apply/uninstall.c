// SPDX-License-Identifier: GPL-2.0
/* The steps of reseq remove. */
#include "apply/ingress.h"
#include "apply/transaction.h"

struct removal {
	struct change *change;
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
	struct layout *before = &outcome->before, *after = &outcome->after;

	after->limits = before->limits;
	layout_keep(before, removal->selector, &after->rules);
	removal->found |= !!rule_list_find(&before->rules, removal->selector);
	after->exists = after->rules.count;
	for (size_t i = 0; i < before->rules.count; i++)
		after->exists |= before->rules.rules[i].is_foreign;
	if (after->exists)
		layout_change(&removal->change->steps, outcome->device, before, after, false);
}

static int remove_egress(struct removal *removal, const struct device *device, struct error *error)
{
	struct outcome *outcome = change_add_outcome(removal->change, device, true, error);

	if (!outcome)
		return -1;
	json_array_append_new(outcome->devices, json_text(device->name));
	if (removal->selector)
		remove_rule(removal, outcome);
	if (!outcome->after.exists)
		layout_delete(&removal->change->steps, device->name, &outcome->before);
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
	struct change *change = removal->change;
	struct device *first = change->inventory.devices;
	struct device *end = first + change->inventory.device_count;
	struct outcome *outcome = change_add_outcome(change, ifb, false, error);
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
		layout_release(&change->steps, ifb->name, &outcome->before);
	for (struct device *device = first; device < end; device++)
		if (is_affected(removal, device, ifb))
			ingress_detach(&change->steps, device, ifb);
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
	const struct change *change = removal->change;
	struct error rules = { "" };

	for (size_t i = 0; i < change->outcome_count; i++) {
		const struct rule_list *list = &change->outcomes[i].after.rules;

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
static int tidy_and_fail(struct change *change, struct error *error)
{
	struct error ignored;

	change_commit(change, &ignored);
	return -1;
}

int change_remove(struct change *change, const struct wish *wish, const struct selector *selector,
		  bool with_sharers, struct error *error)
{
	struct removal removal = { change, {}, wish->device_count, selector, with_sharers, false };
	struct inventory *inventory = &change->inventory;

	for (size_t i = 0; i < wish->device_count; i++) {
		removal.devices[i] = inventory_find(inventory, wish->devices[i], error);
		if (!removal.devices[i])
			return tidy_and_fail(change, error);
		if (removal.devices[i]->is_own_ifb)
			return error_set(error, "%s is reseq's own; name the device that feeds it",
					 wish->devices[i]);
	}
	for (size_t i = 0; i < inventory->device_count; i++) {
		const struct device *device = &inventory->devices[i];

		if (wish->direction != DIRECTION_INGRESS && is_named(&removal, device) &&
		    inventory_own_qdisc(inventory, device) &&
		    remove_egress(&removal, device, error))
			return -1;
		if (wish->direction != DIRECTION_EGRESS && device->is_own_ifb &&
		    feeds_on_named(&removal, device) && remove_ingress(&removal, device, error))
			return -1;
	}
	ingress_tidy(&change->steps, inventory);
	if (!selector || removal.found)
		return 0;
	no_such_rule(&removal, error);
	return tidy_and_fail(change, error);
}
