// SPDX-License-Identifier: GPL-2.0
#include "link/setup.h"

#include <signal.h>

#include "common/cli.h"
#include "setup/module.h"

#define LOCAL_ADDRESS  0x02 /* in an address's first byte */
#define OTHER_THAN_LEG 0x80

const struct device *leg_anchor(const struct inventory *inventory, const struct interface *leg)
{
	const struct device *device = inventory_device(inventory, leg->index);

	return device ? inventory_own_anchor(inventory, device) : NULL;
}

int link_find(const struct interfaces *list, const char *name, struct link *link,
	      struct error *error)
{
	const struct interface *self = interfaces_named(list, name);

	if (!self || !self->is_link)
		return error_set(error, "%s '%s'; 'reseq link show' lists the links",
				 self ? "reseq link did not make" : "there is no link", name);
	link_gather(list, self, link);
	return 0;
}

/* Leaves @old with the index zero if there is no such link yet. */
static int find_old(const struct interfaces *list, const struct link_request *request,
		    struct link *old, struct error *error)
{
	const struct interface *self = interfaces_named(list, request->name);

	*old = (struct link){};
	if (!self)
		return 0;
	if (!self->is_link)
		return error_set(error, "there is already a device called %s", request->name);
	if (!request->ordering.replace)
		return error_set(error, "there is already a link called %s; --replace changes it",
				 request->name);
	link_gather(list, self, old);
	return 0;
}

static int check_leg(const struct transaction *transaction, const struct interfaces *list,
		     const struct link_request *request, const struct link *old,
		     const struct interface *leg, struct error *error)
{
	bool may_take_over = request->ordering.replace && !old->self.anchor;
	const struct interface *master = interfaces_at(list, leg->master);

	/* The kernel would take it from its master, and say nothing. */
	if (master)
		return error_set(error, "%s is in use: it is a %s of %s", leg->name,
				 master->is_link ? "leg" : "port", master->name);
	if (leg->is_link)
		return error_set(error, "%s is a link, and cannot be a leg", leg->name);
	if (leg_anchor(&transaction->inventory, leg) && !may_take_over)
		return error_set(
			error,
			"%s is in use: it has rules, which 'reseq remove --dev %s'%s deletes",
			leg->name, leg->name, old->self.anchor ? "" : " or --replace");
	return 0;
}

static int add_leg(const struct transaction *transaction, const struct interfaces *list,
		   const struct link_request *request, const struct link *old, struct link *link,
		   struct error *error)
{
	const char *name = request->ordering.devices[link->leg_count];
	const struct interface *found = interfaces_named(list, name);
	struct interface *leg = &link->legs[link->leg_count];

	/* A dry run may be meant for another host, and apply warns of it. */
	if (!found && !transaction->is_dry_run)
		return error_set(error, "there is no device '%s'; 'ip link' lists them", name);
	if (found && link_has_leg(link, found->index))
		return error_set(error, "%s is named twice", found->name);
	if (found && !link_has_leg(old, found->index) &&
	    check_leg(transaction, list, request, old, found, error))
		return -1;
	if (found)
		*leg = *found;
	else
		snprintf(leg->name, sizeof(leg->name), "%s", name);
	leg->weight = request->weights.each[link->leg_count++] ?: 1;
	return 0;
}

static int design(const struct transaction *transaction, const struct interfaces *list,
		  const struct link_request *request, const struct link *old, struct link *link,
		  struct error *error)
{
	/* A qdisc that is not attached to the link can only be found by a leg. */
	bool keeps_qdisc = old->self.anchor || !old->leg_count;

	*link = (struct link){ .self = old->self };
	while (link->leg_count < request->ordering.device_count) {
		if (add_leg(transaction, list, request, old, link, error))
			return -1;
		keeps_qdisc |= link_has_leg(old, link->legs[link->leg_count - 1].index);
	}
	if (!keeps_qdisc)
		return error_set(error,
				 "%s would keep none of its legs: first run 'reseq link del %s'",
				 request->name, request->name);
	link->self.mode = request->mode;
	link->self.by_priority = request->by_priority;
	link->self.is_up = true;
	if (old->self.index)
		return 0;
	snprintf(link->self.name, sizeof(link->self.name), "%s", request->name);
	/* The same after a reboot, or the other host would go on sending to the old one. */
	memcpy(link->self.address, link->legs[0].address, ETH_ALEN);
	link->self.address[0] = (link->self.address[0] | LOCAL_ADDRESS) ^ OTHER_THAN_LEG;
	return 0;
}

/* The qdisc that is attached to a link will have the new legs with no step of the transaction. */
static int plan_ordering(struct transaction *transaction, const struct link_request *request,
			 const struct link *link, struct error *error)
{
	struct device *anchor = inventory_device(&transaction->inventory, link->self.anchor);
	struct desired_state ordering = request->ordering;

	if (anchor) {
		anchor->hooked_count = link->leg_count;
		for (size_t i = 0; i < link->leg_count; i++)
			anchor->hooked[i] = link->legs[i].index;
	}
	ordering.is_whole = true;
	ordering.is_of_link = true;
	return transaction_apply(transaction, &ordering, error);
}

static void undo(struct netlink *netlink, const struct link *old, const struct link *link,
		 struct error *error)
{
	struct error cause = *error, second;

	if (old->self.index ? link_shape(netlink, old, &second) :
			      link_delete(netlink, link, &second))
		error_format(error, "%s; undoing failed too (%s): run 'reseq link del %s'",
			     cause.text, second.text, link->self.name);
}

/* The qdisc comes last, as the transaction undoes only itself. */
static int build(struct transaction *transaction, const struct link *old, struct link *link,
		 struct error *error)
{
	struct netlink *netlink = &transaction->netlink;
	struct error ignored;
	struct link made;

	if (!old->self.index && link_create(netlink, link, error))
		return -1;
	if (link_shape(netlink, link, error) || transaction_commit(transaction, error)) {
		undo(netlink, old, link, error);
		return -1;
	}
	/* Only the kernel knows whether the qdisc has attached. */
	if (!link_read(netlink, &link->self, &made, &ignored))
		link->self.anchor = made.self.anchor;
	return 0;
}

/* A qdisc that cannot attach takes the tags off before the link has read them. */
static int check_module(struct transaction *transaction, const struct link_request *request,
			struct error *error)
{
	if (request->mode != RESEQ_LINK_MODE_BALANCE || transaction->is_dry_run)
		return 0;
	if (module_probe(&transaction->netlink) == MODULE_WITHOUT_HOOK)
		return error_set(error, "--balance needs a kernel with CONFIG_NETFILTER_INGRESS");
	/* The release that attaches to links is the first that paces. */
	if (!module_has_option(TCA_RESEQ_PACE))
		return error_set(
			error,
			"the sch_reseq that is loaded is too old for --balance: " RELOAD_MODULE);
	return 0;
}

/* Returns the mask to go back to. */
static sigset_t defer_interruptions(void)
{
	sigset_t all, before;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	return before;
}

int link_add(struct transaction *transaction, const struct link_request *request, struct link *link,
	     struct error *error)
{
	struct interfaces list = {};
	sigset_t signals;
	struct link old;
	int err;

	err = check_module(transaction, request, error)			     ?:
		      interfaces_read(&transaction->netlink, &list, error)   ?:
		      find_old(&list, request, &old, error)		     ?:
		      design(transaction, &list, request, &old, link, error) ?:
		      plan_ordering(transaction, request, link, error);
	interfaces_free(&list);
	if (err || transaction->is_dry_run)
		return err;
	signals = defer_interruptions();
	err = build(transaction, &old, link, error);
	sigprocmask(SIG_SETMASK, &signals, NULL);
	return err;
}

/* The device goes last, so that a run that was killed can be run again. */
static int dismantle(struct transaction *transaction, const struct link *link, struct error *error)
{
	struct netlink *netlink = &transaction->netlink;
	struct error ignored;

	/* While it is up and has no qdisc, it would deliver copies. */
	if (link_set_up(netlink, link, false, error))
		return -1;
	if (!transaction_commit(transaction, error))
		return link_delete(netlink, link, error);
	link_set_up(netlink, link, link->self.is_up, &ignored);
	return -1;
}

int link_del(struct transaction *transaction, const char *name, struct link *link,
	     struct error *error)
{
	struct desired_state legs = { .direction = DIRECTION_INGRESS };
	struct interfaces list = {};
	sigset_t signals;
	int err;

	err = interfaces_read(&transaction->netlink, &list, error) ?:
		      link_find(&list, name, link, error);
	interfaces_free(&list);
	if (err)
		return -1;
	for (; legs.device_count < link->leg_count; legs.device_count++)
		legs.devices[legs.device_count] = link->legs[legs.device_count].name;
	if (legs.device_count && transaction_remove(transaction, &legs, NULL, true, error))
		return -1;
	if (transaction->is_dry_run)
		return 0;
	signals = defer_interruptions();
	err = dismantle(transaction, link, error);
	sigprocmask(SIG_SETMASK, &signals, NULL);
	return err;
}
