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

enum port_function {
	FUNCTION_ELIMINATION,
	FUNCTION_ORDERING,
	FUNCTION_REGULATOR,
	FUNCTION_COUNT,
};

/* For each function, the flows that it applies to, or NULL. See junctions.h. */
struct port_functions {
	json_t *flows[FUNCTION_COUNT];
};

/* Those of the flows so far. See classes.h. */
struct priorities {
	u32 count, values[NET_MAX_CLASSES];
	char *first; /* as the first flow writes it */
	bool first_known, has_pcp;
	bool has_policy; /* some element names strict priority as its service-policy */
};

struct builder {
	struct network *network;
	const char *path;
	bool takes_copies; /* the routes of a flow may meet again */
	size_t node_capacity, port_capacity, flow_capacity, stop_capacity, junction_capacity;
	json_t *node_numbers, *flow_names, *regulators, *warned; /* as hash tables */
	struct routes *routes;
	struct priorities priorities;
	struct port_functions *functions; /* of each port */
	json_t *flow_lists;		  /* owns what those point to */
	u32 group_count;
};

/* The attribute or key of each label, the same in both formats. */
extern const char *const label_names[LABEL_COUNT];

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

/* Adds a stop to the flow that was added last. */
int builder_add_stop(struct builder *builder, struct net_stop stop, struct error *error);

static inline struct net_flow *builder_flow(const struct builder *builder)
{
	return &builder->network->flows[builder->network->flow_count - 1];
}

/* In the units of calculus/network.h. */
int builder_parse(const char *text, enum dimension dimension, const char *bare_unit, double *value,
		  struct error *error);
int builder_check_range(double value, struct error *error);

/*
 * Records a feature of the network that the bounds do not cover. Only the first few are kept, and
 * texts that differ only after an opening bracket count as one.
 */
__printf(2, 3) void builder_leave_out(struct builder *builder, const char *format, ...);

/* Warns once for each @topic, and only about the first few. */
__printf(3, 4) void builder_warn(struct builder *builder, const char *topic, const char *format,
				 ...);
void network_add_warning(struct network *network, const char *text);

/* Whether @word is in @list, which has a space before and after each. */
bool word_in(const char *word, const char *list);

#endif
