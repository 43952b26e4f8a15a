/* SPDX-License-Identifier: GPL-2.0 */
/* What the attributes of WOPANet's elements mean. For wopanet.c. */
#ifndef RESEQ_TOPOLOGY_WOPANET_ATTRIBUTES_H
#define RESEQ_TOPOLOGY_WOPANET_ATTRIBUTES_H

#include "topology/builder.h"
#include "topology/xml.h"

#define WOPANET_PORT_ATTRIBUTES                                                         \
	" service-rate service-latency transmission-capacity service-policy prop-delay" \
	" idle-slopes control-burst control-rate best-effort-size"                      \
	" packet-elimination-function pof-config-implicit reg-config-implicit-ac "
#define WOPANET_NODE_ATTRIBUTES " tech-latency" WOPANET_PORT_ATTRIBUTES
#define WOPANET_SWITCH_ATTRIBUTES \
	" switching-technique fabric-delay-min fabric-delay-max fabric-rto" WOPANET_NODE_ATTRIBUTES
#define WOPANET_FLOW_ATTRIBUTES                                                            \
	" arrival-curve lb-burst lb-rate period jitter max-simultaneous-packets deadline " \
	"maximum-packet-size minimum-packet-size max-payload min-payload overhead "        \
	"priority pcp in-order seq port src dst vlan "

/* Where attributes are looked up. After a failure, err stays set and lookups give NAN. */
struct wopanet_source {
	const struct xml_element *element;
	const struct xml_element *defaults; /* the network's, or NULL */
	struct error *error;
	int err;
};

char *wopanet_text(const struct wopanet_source *from, const char *name);
double wopanet_value(struct wopanet_source *from, const char *name, enum dimension dimension);

/* Sets a bit in *@functions for each port_function that it turns on. */
int wopanet_read_technology(struct builder *builder, const struct xml_element *element,
			    u32 *functions, struct error *error);

/* @defaults is the network's element, whose attributes stand for missing ones. */
int wopanet_add_node(struct builder *builder, const struct xml_element *element,
		     const struct xml_element *defaults, struct error *error);
int wopanet_add_flow(struct builder *builder, const struct xml_element *element,
		     const struct xml_element *defaults, struct error *error);

#endif
