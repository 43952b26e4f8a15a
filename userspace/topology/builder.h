/* SPDX-License-Identifier: GPL-2.0 */
/* Builds a network for the readers, and makes the checks that do not depend on the format. */
#ifndef RESEQ_TOPOLOGY_BUILDER_H
#define RESEQ_TOPOLOGY_BUILDER_H

#include <jansson.h>

#include "calculus/network.h"
#include "text/units.h"

#define MAX_FILE_BYTES (256 << 20)
#define MAX_FLOWS      1000000
#define MAX_NODES      1000000
#define MAX_STOPS      16000000
#define MAX_SEGMENTS   16 /* of a curve */
#define MAX_NAME_BYTES 255

struct builder {
	struct network *network;
	const char *path;
	size_t node_capacity, port_capacity, flow_capacity, stop_capacity;
	json_t *node_numbers, *flow_names, *warned; /* as hash tables */
	u32 *last_at_node, *last_at_port;	    /* the latest stop there */
};

/* The attribute or key of each label, the same in both formats. */
extern const char *const label_names[LABEL_COUNT];

/* Ending leaves builder->network to the caller. */
void builder_start(struct builder *builder, const char *path);
void builder_end(struct builder *builder);

/* Looks up a table of numbers. Returns NET_NONE if @key is not there. */
u32 table_get(const json_t *table, const char *key);
void table_set(json_t *table, const char *key, u32 number);

/* Each adds one at the end of its array. A fabric's delays are NAN where not given. */
int builder_add_node(struct builder *builder, const char *name, struct net_fabric fabric,
		     struct error *error);
u32 builder_add_port(struct builder *builder, const char *name, double capacity,
		     const struct service *services, size_t count);

/* Copies what @flow points to. Its sizes are NAN where not given. */
int builder_add_flow(struct builder *builder, const struct net_flow *flow, double default_min_size,
		     struct error *error);

/* Moves *@stop of the latest flow, NET_NONE at first, through @port to @node. */
int builder_step(struct builder *builder, u32 *stop, u32 port, u32 node, struct error *error);

/* In the units of calculus/network.h. */
int builder_parse(const char *text, enum dimension dimension, const char *bare_unit, double *value,
		  struct error *error);
int builder_check_range(double value, struct error *error);

/* For a setting that the reader does not know: refuses it if it may change a bound, or warns. */
int builder_unknown(struct builder *builder, const char *name, const char *place,
		    struct error *error);

/* Warns once for each @topic, and only about the first few. */
__printf(3, 4) void builder_warn(struct builder *builder, const char *topic, const char *format,
				 ...);
void network_add_warning(struct network *network, const char *text);

/* Whether @word is in @list, which has a space before and after each. */
bool word_in(const char *word, const char *list);

#endif
