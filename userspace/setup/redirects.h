/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The way to the qdisc where there is no hook: tc filters that redirect to the anchor. Such
 * packets bypass the firewall's netdev chains, so only those that a rule may want are taken.
 */
#ifndef RESEQ_SETUP_REDIRECTS_H
#define RESEQ_SETUP_REDIRECTS_H

#include "setup/steps.h"

/*
 * Makes @device's redirects those that @rules need. @old, the rules that the present ones were
 * made for, only serves the undoing. The device must have its clsact. With no rule, @anchor may
 * be NULL.
 */
void redirects_set(struct steps *steps, struct inventory *inventory, struct device *device,
		   const struct device *anchor, const struct rule_list *old,
		   const struct rule_list *rules);

/* Whether they are release 0.1's, which take everything. */
bool redirects_take_all(const struct inventory *inventory, const struct device *device);

#endif
