/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The anchor, an ifb of ours that bears the qdisc, and the ways to it from a device's ingress:
 * the qdisc's hook, or else redirects. These add steps, and change the inventory as the steps
 * will change the kernel.
 */
#ifndef RESEQ_SETUP_ANCHOR_H
#define RESEQ_SETUP_ANCHOR_H

#include "setup/steps.h"

struct device_set {
	struct device *each[TC_RESEQ_MAX_DEVICES];
	size_t count;
};

bool device_set_has(const struct device_set *set, const struct device *device);

/* Fails if their names no longer fit in an alias. */
int device_set_add(struct device_set *set, struct device *device, struct error *error);

/* As the option "ingress" takes them: "eth0,eth1". */
void device_set_format(const struct device_set *set, char text[ALIAS_SIZE]);

/* Those that its qdisc hooks. */
struct device_set anchor_hooked(const struct inventory *inventory, const struct device *anchor);

/* Whether @anchor is ours, and was last told to hook a device called @name. */
bool anchor_names(const struct device *anchor, const char *name);

/* The anchor of @device, or of the lost one that it has succeeded; or NULL. */
struct device *anchor_of(const struct inventory *inventory, const struct device *device);

/* Fills in @anchor, which is in no inventory. */
void anchor_add(struct steps *steps, const struct inventory *inventory, const struct device *first,
		struct device *anchor);

/* Nothing is ordered while it is down. */
void anchor_set_up(struct steps *steps, struct device *anchor);

/*
 * Has its qdisc hook just @devices, and then takes down their redirects. If the inventory has
 * no such qdisc, an earlier step must make one that hooks them.
 */
void anchor_hook(struct steps *steps, struct inventory *inventory, struct device *anchor,
		 const struct device_set *devices);

/* Gives @device the qdisc that redirects stand on, unless it has one. */
int anchor_add_clsact(struct steps *steps, struct device *anchor, struct device *device,
		      struct error *error);

/* Removes what nothing uses, be it left by these, a killed run or a deleted device. */
void anchors_tidy(struct steps *steps, struct inventory *inventory);

#endif
