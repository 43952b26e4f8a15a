// SPDX-License-Identifier: GPL-2.0
#include "apply/transaction.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "apply/ingress.h"

/* Root of a user namespace cannot write to /run, but can lock its network namespace. */
static int take_lock(struct change *change, struct error *error)
{
	change->lock = open("/run/reseq.lock", O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	if (change->lock < 0)
		change->lock = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
	if (change->lock < 0 || flock(change->lock, LOCK_EX))
		return error_set(error, "cannot lock /run/reseq.lock or /proc/self/ns/net: %s",
				 strerror(errno));
	return 0;
}

int change_open(struct change *change, bool is_dry_run, struct error *error)
{
	*change = (struct change){ .is_dry_run = is_dry_run, .lock = -1 };
	if ((!is_dry_run && take_lock(change, error)) || netlink_open(&change->netlink, error) ||
	    inventory_read(&change->netlink, &change->inventory, error))
		return -1;
	ingress_tidy(&change->steps, &change->inventory);
	if (change->steps.count)
		change->steps.steps[change->steps.count - 1].is_final = true;
	return 0;
}

int change_commit(struct change *change, struct error *error)
{
	int err = change->is_dry_run ? 0 : steps_run(&change->steps, &change->netlink, error);

	/* The report may go to a pager, which must not hold up other runs. */
	if (change->lock >= 0)
		flock(change->lock, LOCK_UN);
	return err;
}

void change_close(struct change *change)
{
	for (size_t i = 0; i < change->outcome_count; i++) {
		json_decref(change->outcomes[i].devices);
		rule_list_free(&change->outcomes[i].before.rules);
		rule_list_free(&change->outcomes[i].after.rules);
	}
	steps_free(&change->steps);
	inventory_free(&change->inventory);
	netlink_close(&change->netlink);
	if (change->lock >= 0)
		close(change->lock);
}

struct outcome *change_add_outcome(struct change *change, const struct device *device,
				   bool is_egress, struct error *error)
{
	const struct qdisc *qdisc = inventory_own_qdisc(&change->inventory, device);
	struct outcome *outcome = &change->outcomes[change->outcome_count++];
	struct layout *before = &outcome->before;

	*outcome = (struct outcome){ .is_egress = is_egress, .devices = json_array() };
	memcpy(outcome->device, device->name, IF_NAMESIZE);
	if (!qdisc)
		return outcome;
	before->exists = true;
	before->limits = qdisc->options;
	before->limits.given &= RESEQ_QDISC_OPTIONS;
	return classes_read(&change->netlink, qdisc, &before->rules, NULL, error) ? NULL : outcome;
}
