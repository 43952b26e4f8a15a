// SPDX-License-Identifier: GPL-2.0
/* The steps of reseq apply. */
#include <assert.h>

#include "common/cli.h"
#include "common/memory.h"
#include "setup/anchor.h"
#include "setup/sizing.h"
#include "setup/transaction.h"

/* A dry run may be meant for another host. */
static void imagine_device(struct inventory *inventory, const char *name)
{
	struct device device = { .index = -2 - (int)inventory->device_count };

	cli_warn("there is no device '%s' here; the commands are for one with nothing on it", name);
	snprintf(device.name, sizeof(device.name), "%s", name);
	inventory->devices = array_grow(inventory->devices, inventory->device_count,
					&inventory->device_capacity, sizeof(device));
	inventory->devices[inventory->device_count++] = device;
}

static int find_devices(struct transaction *transaction, const struct desired_state *desired,
			struct device **devices, struct error *error)
{
	for (size_t i = 0; transaction->is_dry_run && i < desired->device_count; i++)
		if (!inventory_find(&transaction->inventory, desired->devices[i], error) &&
		    strlen(desired->devices[i]) < IF_NAMESIZE)
			imagine_device(&transaction->inventory, desired->devices[i]);
	for (size_t i = 0; i < desired->device_count; i++) {
		devices[i] = inventory_find(&transaction->inventory, desired->devices[i], error);
		if (!devices[i])
			return -1;
		if (devices[i]->is_own_ifb)
			return error_set(error, "%s is reseq's own; name the device that feeds it",
					 devices[i]->name);
		if (devices[i]->is_ifb && desired->direction != DIRECTION_EGRESS)
			return error_set(error,
					 "%s is an ifb, which receives nothing: add --egress",
					 devices[i]->name);
	}
	return 0;
}

/* Qdiscs that the kernel attached by itself have no handle. */
static const struct qdisc *find_others_qdisc(const struct inventory *inventory,
					     const struct device *device)
{
	const struct qdisc *found = NULL;

	for (size_t i = 0; i < inventory->qdisc_count; i++) {
		const struct qdisc *qdisc = &inventory->qdiscs[i];

		if (qdisc->device == device->index && qdisc->handle && !qdisc_is_own(qdisc))
			found = found ?: qdisc;
	}
	return found;
}

static struct outcome *set_rules(struct transaction *transaction,
				 const struct desired_state *desired, const struct device *device,
				 struct error *error)
{
	const struct qdisc *other = find_others_qdisc(&transaction->inventory, device);
	struct reseq_options present = {};
	struct outcome *outcome;
	struct qdisc_rules *after;

	if (other && !desired->replace) {
		error_format(error,
			     "%s has a qdisc that reseq did not make, %s %s; --replace deletes it",
			     device->name, other->kind, format_handle(other->handle).text);
		return NULL;
	}
	outcome = transaction_add_outcome(transaction, device,
					  desired->direction == DIRECTION_EGRESS, error);
	if (!outcome)
		return NULL;
	after = &outcome->after;
	if (!desired->is_whole) {
		qdisc_rules_keep(&outcome->before, NULL, &after->rules);
		present = outcome->before.limits;
	}
	if (qdisc_rules_place(&outcome->before, &desired->rules, &after->rules, error))
		return NULL;
	after->exists = true;
	after->limits = size_qdisc(&after->rules, &desired->limits, &present);
	qdisc_rules_change(&transaction->steps, device->name, &outcome->before, after, other);
	return outcome;
}

/* Sets *@ifb if any of the devices has one. */
static int find_shared_ifb(const struct inventory *inventory, struct device **devices, size_t count,
			   struct device **ifb, struct error *error)
{
	const struct device *first = NULL;

	for (size_t i = 0; i < count; i++) {
		struct device *own = inventory_own_anchor(inventory, devices[i]);

		if (own && first && own != *ifb)
			return error_set(
				error,
				"%s and %s each have rules of their own; to share them, first run 'reseq remove --dev %s'",
				first->name, devices[i]->name, devices[i]->name);
		if (own && !first) {
			first = devices[i];
			*ifb = own;
		}
	}
	return 0;
}

static bool is_among(const struct device *device, struct device **devices, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (devices[i] == device)
			return true;
	return false;
}

static void warn_of_other_redirect(const struct inventory *inventory, const struct device *device)
{
	const struct device *other = inventory_device(inventory, device->hook.other_target);

	if (other && !other->is_own_ifb)
		cli_warn(
			"a filter on %s already redirects to %s; what it takes is not put in order",
			device->name, other->name);
}

static int apply_ingress(struct transaction *transaction, const struct desired_state *desired,
			 struct device **devices, struct error *error)
{
	struct inventory *inventory = &transaction->inventory;
	struct device new_ifb, *ifb = &new_ifb;
	struct outcome *outcome;

	if (find_shared_ifb(inventory, devices, desired->device_count, &ifb, error))
		return -1;
	if (ifb == &new_ifb)
		ingress_add_ifb(&transaction->steps, inventory, devices[0], ifb);
	outcome = set_rules(transaction, desired, ifb, error);
	if (!outcome)
		return -1;
	for (size_t i = 0; i < desired->device_count; i++) {
		warn_of_other_redirect(inventory, devices[i]);
		if (ingress_attach(&transaction->steps, devices[i], ifb, desired->replace, error))
			return -1;
	}
	for (size_t i = 0; i < inventory->device_count; i++) {
		struct device *device = &inventory->devices[i];

		if (device->hook.own_target != ifb->index)
			continue;
		if (desired->is_whole && !is_among(device, devices, desired->device_count))
			ingress_detach(&transaction->steps, device, ifb);
		else
			json_array_append_new(outcome->devices, json_text(device->name));
	}
	if (ifb != &new_ifb)
		ingress_tidy(&transaction->steps, inventory);
	return 0;
}

int transaction_apply(struct transaction *transaction, const struct desired_state *desired,
		      struct error *error)
{
	struct device *devices[MAX_DEVICES] = {};
	struct outcome *outcome;

	assert(desired->device_count);
	if (find_devices(transaction, desired, devices, error))
		return -1;
	if (desired->direction != DIRECTION_EGRESS)
		return apply_ingress(transaction, desired, devices, error);
	outcome = set_rules(transaction, desired, devices[0], error);
	if (!outcome)
		return -1;
	json_array_append_new(outcome->devices, json_text(devices[0]->name));
	return 0;
}
