/* SPDX-License-Identifier: GPL-2.0 */
/* What the attributes of WOPANet's elements mean. For wopanet.c. */
#ifndef RESEQ_TOPOLOGY_WOPANET_ATTRIBUTES_H
#define RESEQ_TOPOLOGY_WOPANET_ATTRIBUTES_H

#include "topology/builder.h"
#include "topology/xml.h"

#define WOPANET_PORT_ATTRIBUTES \
	" service-rate service-latency transmission-capacity service-policy "
#define WOPANET_FABRIC_ATTRIBUTES " fabric-delay-min fabric-delay-max fabric-rto "
#define WOPANET_FLOW_ATTRIBUTES                                                            \
	" arrival-curve lb-burst lb-rate period jitter max-simultaneous-packets deadline " \
	"maximum-packet-size minimum-packet-size max-payload min-payload overhead "        \
	"priority in-order seq port src dst vlan "

/* NAN where not given. */
struct port_settings {
	double latency, rate, capacity;
};

int wopanet_read_technology(const struct xml_element *element, struct network *network,
			    struct error *error);
int wopanet_read_port(const struct xml_element *element, struct port_settings *port,
		      struct error *error);

/* @defaults is the network's element, whose attributes stand for missing ones. */
int wopanet_read_fabric(const struct xml_element *element, const struct xml_element *defaults,
			struct net_fabric *fabric, struct error *error);
int wopanet_add_flow(struct builder *builder, const struct xml_element *element,
		     const struct xml_element *defaults, struct error *error);

#endif
