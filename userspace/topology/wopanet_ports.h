/* SPDX-License-Identifier: GPL-2.0 */
/* A port's attributes, which may stand on the network, a node or a link. For wopanet.c. */
#ifndef RESEQ_TOPOLOGY_WOPANET_PORTS_H
#define RESEQ_TOPOLOGY_WOPANET_PORTS_H

#include "topology/classes.h"
#include "topology/xml.h"

enum port_value {
	PORT_CAPACITY,
	PORT_RATE,
	PORT_LATENCY,
	PORT_TECH_LATENCY,
	PORT_PROPAGATION,
	PORT_CONTROL_BURST,
	PORT_CONTROL_RATE,
	PORT_BEST_EFFORT_SIZE,
	PORT_VALUE_COUNT,
};

enum port_policy {
	POLICY_NOT_GIVEN,
	POLICY_FIFO,
	POLICY_PRIORITY,
};

struct port_settings {
	double values[PORT_VALUE_COUNT]; /* NAN where not given */
	struct idle_slopes slopes;
	struct port_functions functions;
	enum port_policy policy;
};

extern const struct port_settings port_defaults;

/* @functions has a bit for each port_function that the technology allows. */
int wopanet_read_port(struct builder *builder, const struct xml_element *element, u32 functions,
		      struct port_settings *settings, struct error *error);

/* Takes whatever is not given from @outer. */
void port_settings_inherit(struct port_settings *settings, const struct port_settings *outer);

/* These need settings that have inherited the defaults. */
bool port_settings_equal(const struct port_settings *a, const struct port_settings *b);
int wopanet_add_port(struct builder *builder, const char *name,
		     const struct port_settings *settings, struct error *error);

#endif
