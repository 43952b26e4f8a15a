/* SPDX-License-Identifier: GPL-2.0 */
/* Making and deleting a link: the device, its legs, and the qdisc that orders them. */
#ifndef RESEQ_LINK_SETUP_H
#define RESEQ_LINK_SETUP_H

#include "link/device.h"
#include "link/flags.h"
#include "setup/transaction.h"

/*
 * These commit @transaction, which must be open, and fill in @link. A link that cannot be
 * added leaves all as it was. With ordering.replace, one that exists is changed.
 */
int link_add(struct transaction *transaction, const struct link_request *request, struct link *link,
	     struct error *error);
int link_del(struct transaction *transaction, const char *name, struct link *link,
	     struct error *error);

/* Fails, with the reason, unless there is a link called @name. */
int link_find(const struct interfaces *list, const char *name, struct link *link,
	      struct error *error);

/* The device whose qdisc orders what @leg receives, or NULL. */
const struct device *leg_anchor(const struct inventory *inventory, const struct interface *leg);

#endif
