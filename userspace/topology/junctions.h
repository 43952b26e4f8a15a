/* SPDX-License-Identifier: GPL-2.0 */
/* Elimination, ordering and regulators in front of a port, as xTFA writes them. */
#ifndef RESEQ_TOPOLOGY_JUNCTIONS_H
#define RESEQ_TOPOLOGY_JUNCTIONS_H

#include "topology/builder.h"

/*
 * Reads "all" or "f,g" for elimination, and "{f,g}:source;{h}:PORT" for the others, into
 * *@flows, which the builder frees.
 */
int junction_parse_flows(struct builder *builder, enum port_function function, const char *text,
			 json_t **flows, struct error *error);

/* Once all flows are known: fails if one of those lists has a name that is no flow's. */
int junction_check_names(const struct builder *builder, struct error *error);

/*
 * Both take a junction's port, inputs and IDs, and leave its own stop as the only input. The
 * first does nothing unless the port has a function for the latest flow.
 */
int junction_at_port(struct builder *builder, struct net_junction *junction, struct error *error);
int junction_add(struct builder *builder, struct net_junction *junction, struct error *error);

#endif
