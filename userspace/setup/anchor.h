/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The way from a device's ingress to our qdisc: a clsact hook, a redirect and an
 * ifb. These add steps, and change the inventory as the steps will change the kernel.
 */
#ifndef RESEQ_SETUP_ANCHOR_H
#define RESEQ_SETUP_ANCHOR_H

#include "setup/steps.h"

/* Fills in @ifb, which is in no inventory. */
void ingress_add_ifb(struct steps *steps, const struct inventory *inventory,
		     const struct device *first, struct device *ifb);

/* The redirect comes last, when all that it leads to is ready. */
int ingress_attach(struct steps *steps, struct device *device, struct device *ifb, bool replace,
		   struct error *error);
void ingress_detach(struct steps *steps, struct device *device, const struct device *ifb);

/* Removes what nothing uses, be it left by ingress_detach(), a killed run or a deleted device. */
void ingress_tidy(struct steps *steps, struct inventory *inventory);

#endif
