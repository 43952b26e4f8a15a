// SPDX-License-Identifier: GPL-2.0
#include "setup/anchor.h"

#include "netlink/marks.h"

/* For an ifb that the kernel has yet to number */
#define NEW_INDEX (-1)

void ingress_add_ifb(struct steps *steps, const struct inventory *inventory,
		     const struct device *first, struct device *ifb)
{
	unsigned int number = max(first->index, 1);

	*ifb = (struct device){ .index = NEW_INDEX, .is_ifb = true, .is_own_ifb = true };
	do
		snprintf(ifb->name, sizeof(ifb->name), OWN_IFB_PREFIX "%u", number++);
	while (inventory_named(inventory, ifb->name));
	steps_add(steps, REQUEST_IFB_ADD, REQUEST_IFB_DELETE, ifb->name, NULL, NULL);
	steps_add(steps, REQUEST_IFB_NO_IPV6, REQUEST_NONE, ifb->name, NULL, NULL);
}

/* The names in the alias, each after a space. */
static const char *recorded_hooks(const struct device *ifb)
{
	size_t length = strlen(CLSACT_ALIAS);

	return strncmp(ifb->alias, CLSACT_ALIAS, length) ? "" : ifb->alias + length;
}

static int record_hooks(struct steps *steps, struct device *ifb, const char *names,
			const char *another)
{
	char alias[ALIAS_SIZE] = "";
	struct step *step;

	if ((*names || another) && snprintf(alias, sizeof(alias), CLSACT_ALIAS "%s%s%s", names,
					    another ? " " : "", another ?: "") >= ALIAS_SIZE)
		return -1;
	step = steps_add(steps, REQUEST_IFB_ALIAS, REQUEST_IFB_ALIAS, ifb->name, alias, NULL);
	memcpy(step->undo.text, ifb->alias, ALIAS_SIZE);
	memcpy(ifb->alias, alias, ALIAS_SIZE);
	return 0;
}

static int prepare_hook(struct steps *steps, struct device *device, struct device *ifb,
			bool replace, struct error *error)
{
	if (device->hook.exists)
		return 0;
	/* Noted before it is made, or a killed run would leave a hook that nobody owns. */
	if (record_hooks(steps, ifb, recorded_hooks(ifb), device->name))
		return error_set(error, "too many devices share %s", ifb->name);
	steps_add(steps, REQUEST_HOOK_ADD, REQUEST_HOOK_DELETE, device->name, NULL, NULL);
	device->hook.exists = device->hook.is_clsact = true;
	return 0;
}

int ingress_attach(struct steps *steps, struct device *device, struct device *ifb, bool replace,
		   struct error *error)
{
	if (!ifb->is_up)
		steps_add(steps, REQUEST_IFB_UP, REQUEST_IFB_DOWN, ifb->name, NULL, NULL);
	ifb->is_up = true;
	if (device->hook.has_own_redirect)
		return 0;
	if (prepare_hook(steps, device, ifb, replace, error))
		return -1;
	steps_add(steps, REQUEST_REDIRECT_ADD, REQUEST_REDIRECT_DELETE, device->name, ifb->name,
		  NULL);
	device->hook.has_own_redirect = true;
	device->hook.own_target = ifb->index;
	return 0;
}

void ingress_detach(struct steps *steps, struct device *device, const struct device *ifb)
{
	steps_add(steps, REQUEST_REDIRECT_DELETE, ifb ? REQUEST_REDIRECT_ADD : REQUEST_NONE,
		  device->name, ifb ? ifb->name : NULL, NULL);
	device->hook.has_own_redirect = false;
	device->hook.own_target = 0;
}

/* Leaves in @in_use the recorded hooks that still lead to @ifb. One that others use is theirs. */
static void delete_idle_hooks(struct steps *steps, const struct inventory *inventory,
			      const struct device *ifb, char in_use[ALIAS_SIZE])
{
	char names[ALIAS_SIZE], *rest = names, *name;

	snprintf(names, sizeof(names), "%s", recorded_hooks(ifb));
	while ((name = strtok_r(NULL, " ", &rest))) {
		struct device *device = inventory_named(inventory, name);

		if (device && device->hook.own_target == ifb->index) {
			in_use = stpcpy(stpcpy(in_use, " "), name);
		} else if (device && device->hook.is_clsact && !device->hook.has_own_redirect &&
			   !device->hook.has_other_filters) {
			steps_add(steps, REQUEST_HOOK_DELETE, REQUEST_HOOK_ADD, name, NULL, NULL);
			device->hook = (struct tc_ingress){};
		}
	}
}

static void tidy_ifb(struct steps *steps, const struct inventory *inventory, struct device *ifb)
{
	char in_use[ALIAS_SIZE] = "";
	bool is_fed = false;

	for (size_t i = 0; i < inventory->device_count; i++)
		is_fed |= device_feeds(&inventory->devices[i], ifb);
	delete_idle_hooks(steps, inventory, ifb, in_use);
	if (!is_fed) {
		steps_add(steps, REQUEST_QDISC_DRAIN, REQUEST_NONE, ifb->name, NULL, NULL);
		steps_add(steps, REQUEST_IFB_DELETE, REQUEST_NONE, ifb->name, NULL, NULL)
			->is_final = true;
		*ifb = (struct device){};
	} else if (strcmp(in_use, recorded_hooks(ifb))) {
		record_hooks(steps, ifb, in_use, NULL);
	}
}

void ingress_tidy(struct steps *steps, struct inventory *inventory)
{
	struct device *end = inventory->devices + inventory->device_count;

	for (struct device *device = inventory->devices; device < end; device++)
		if (device->hook.has_own_redirect && !inventory_own_anchor(inventory, device))
			ingress_detach(steps, device, NULL);
	for (struct device *device = inventory->devices; device < end; device++)
		if (device->is_own_ifb)
			tidy_ifb(steps, inventory, device);
}
