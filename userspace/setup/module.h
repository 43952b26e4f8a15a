/* SPDX-License-Identifier: GPL-2.0 */
/* What the loaded module can do. After an upgrade it may be older than this command. */
#ifndef RESEQ_SETUP_MODULE_H
#define RESEQ_SETUP_MODULE_H

#include "netlink/classes.h"

/* The remedy for a module that is too old. */
#define RELOAD_MODULE "reboot, or remove all rules and run 'modprobe -r sch_reseq'"

enum module_kind {
	MODULE_WITH_HOOK,
	MODULE_WITHOUT_HOOK, /* the kernel was built without netfilter's ingress */
	MODULE_OLD,	     /* release 0.1's */
};

/* Loads the module, unless @netlink is NULL. If it is not loaded, assumes the newest kind. */
enum module_kind module_probe(struct netlink *netlink);

/* Whether it knows the option of that @attribute. */
bool module_has_option(int attribute);

/* Fails, with the remedy, if it lacks something that @rule needs. */
int module_check_rule(const struct placed_rule *rule, struct error *error);

#endif
