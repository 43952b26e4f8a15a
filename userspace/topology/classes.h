/* SPDX-License-Identifier: GPL-2.0 */
/* The priorities of flows, and how they share a port. The same in both formats. */
#ifndef RESEQ_TOPOLOGY_CLASSES_H
#define RESEQ_TOPOLOGY_CLASSES_H

#include "topology/builder.h"

/* By priority. */
struct idle_slopes {
	double values[NET_MAX_CLASSES]; /* zero for none */
	u8 shares; /* a bit for each that is a share of the line, and no rate */
	bool given;
};

/* What a file says of a port. */
struct sharing_settings {
	struct idle_slopes slopes;
	double control_burst, control_rate, best_effort_size;
};

/* "3=50%, 2=250Mbps" */
int classes_parse_slopes(const char *text, struct idle_slopes *slopes, struct error *error);

/* Fills in @port's sharing, whose one_queue is already set. */
int classes_share_port(struct net_port *port, const struct sharing_settings *settings,
		       struct error *error);

/* For the latest flow. Either text may be NULL. */
int classes_set_priority(struct builder *builder, const char *priority, const char *pcp,
			 struct error *error);

/* Once all flows are known: numbers their classes. */
void classes_finish(struct builder *builder);

#endif
