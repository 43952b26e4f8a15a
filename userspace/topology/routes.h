/* SPDX-License-Identifier: GPL-2.0 */
/* Turns the routes of the latest flow into its stops and junctions. For the readers. */
#ifndef RESEQ_TOPOLOGY_ROUTES_H
#define RESEQ_TOPOLOGY_ROUTES_H

#include "topology/builder.h"

/* Begins a route at @node. */
int route_start(struct builder *builder, u32 node, struct error *error);

/* Goes on through @port to @node, which knows this way by @id, if that is not NULL. */
int route_step(struct builder *builder, u32 port, u32 node, const char *id, struct error *error);

/* The node that the route has come to. */
u32 route_node(const struct builder *builder);

/* Makes that a destination. */
void route_end(struct builder *builder);

/* After the flow's last route. */
int routes_finish(struct builder *builder, struct error *error);

struct routes *routes_new(void);
void routes_free(struct routes *routes);

#endif
