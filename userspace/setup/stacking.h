/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the devices that share a qdisc are the ones at which their packets can be ordered. */
#ifndef RESEQ_SETUP_STACKING_H
#define RESEQ_SETUP_STACKING_H

#include "setup/anchor.h"
#include "setup/desired_state.h"

/* Fails if a packet would come by two of them, and so be its own duplicate. */
int stacking_check(const struct inventory *inventory, const struct device_set *devices,
		   struct error *error);

/* Fails if @options give a timeout to a device by which no packet comes to the qdisc. */
int stacking_check_paths(const struct device_set *devices, const struct reseq_options *options,
			 struct error *error);

/* Warns of packets that @rules will not see, and says what to name instead. */
void stacking_advise(const struct inventory *inventory, const struct device_set *devices,
		     const struct rule_list *rules, bool by_hook);

/* Fails if @desired would touch the rule of a link, without which the link carries nothing. */
int stacking_spare_links(const struct inventory *inventory, const struct desired_state *desired,
			 struct error *error);

/* A leg of @device, or NULL if that is no link. */
const struct device *stacking_first_leg(const struct inventory *inventory,
					const struct device *device);

/* The first device whose packets tc redirects to @ifb, or NULL. */
const struct device *stacking_feeder(const struct inventory *inventory, const struct device *ifb);

/* A reseq qdisc that serves @device and that apply did not make, or NULL. */
const struct qdisc *stacking_foreign_qdisc(const struct inventory *inventory,
					   const struct device *device);

#endif
