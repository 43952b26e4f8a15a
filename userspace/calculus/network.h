/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A network, whatever file it came from. Times are in nanoseconds, sizes in
 * bytes and rates in bytes per nanosecond. What is unlimited is INFINITY.
 *
 * A flow is a graph of stops. It reaches each through the parent's output port
 * and line, then crosses the node's fabric and perhaps a re-sequencing buffer:
 *
 *	parent --[ port ]--line--> [ fabric ]--[ buffer ]--> stop
 *
 * Or the stop is a junction, which stands between a node's fabric and one of
 * its ports. Its inputs are stops at the same node, one for each copy:
 *
 *	inputs ==> [ elimination ]--[ buffer ]--[ regulator ]--> stop
 */
#ifndef RESEQ_CALCULUS_NETWORK_H
#define RESEQ_CALCULUS_NETWORK_H

#include "calculus/curve.h"

/* No node, port or stop. */
#define NET_NONE U32_MAX

#define NET_MAX_CLASSES 8
#define NET_MAX_COPIES	8 /* of a flow at a node */

struct net_fabric {
	double min_delay, max_delay, rto;
};

struct net_node {
	char *name;
	struct net_fabric fabric;
	bool cut_through; /* it may send a packet on before all of it has come */
};

/* How a port is shared. All zeros are strict priority among its flows. */
struct net_sharing {
	bool one_queue;			     /* priorities make no difference */
	bool maybe_one_queue;		     /* the bounds must hold either way */
	double idle_slopes[NET_MAX_CLASSES]; /* by priority; zero for no shaper */
	struct bucket control;		     /* further traffic, above all flows */
	double best_effort_size;	     /* the largest packet of that below them */
};

/* A FIFO queue for each class, and their line. */
struct net_port {
	char *name;
	double capacity, propagation;
	struct net_sharing sharing;
	struct service *services;
	size_t service_count;
};

/* How a host finds a flow's packets and their numbers. The analysis has no use for it. */
enum net_label {
	LABEL_SEQ,
	LABEL_PORT,
	LABEL_SRC,
	LABEL_DST,
	LABEL_VLAN,
	LABEL_COUNT,
};

struct net_flow {
	char *name;
	struct bucket *buckets; /* at the source; no burst is below max_size */
	size_t bucket_count;
	double period, frames, release_jitter; /* a staircase too, if period is not zero */
	double min_size, max_size;
	double deadline;
	u32 priority; /* higher wins */
	u8 class;     /* its rank among the network's priorities, from zero */
	bool in_order, has_junctions;
	u32 first_stop, end_stop;  /* parents come before their children */
	char *labels[LABEL_COUNT]; /* NULL where not given */
};

struct net_stop {
	u32 flow, node;
	u32 parent;   /* the last stop that all its packets have passed; NET_NONE at the source */
	u32 port;     /* NET_NONE there, and at a junction */
	u32 junction; /* or NET_NONE */
	bool destination;
	bool shares_port; /* with an earlier branch, which counts for both */
	bool is_copy;	  /* every destination can do without it */
	bool feeds_junction;
};

struct net_junction {
	u32 stop;
	u32 port;      /* that it feeds; NET_NONE at a destination */
	u32 regulator; /* the first junction that shares it, perhaps this one; or NET_NONE */
	u32 reference; /* the stop whose curve that restores; NET_NONE for the source's */
	bool orders;   /* it has a buffer, whatever the placement */
	u32 input_count, inputs[NET_MAX_COPIES];
	char *ids[NET_MAX_COPIES]; /* by which a host knows each input, or NULL */
};

struct network {
	char *name;
	bool line_shaping, packetizer;
	struct net_node *nodes;
	struct net_port *ports;
	struct net_flow *flows;
	struct net_stop *stops;
	struct net_junction *junctions;
	size_t node_count, port_count, flow_count, stop_count, junction_count, class_count;
	char **warnings;   /* about the file */
	char **unmodelled; /* what it has that the bounds leave out, so that they do not hold */
	size_t warning_count, unmodelled_count;
};

static inline bool net_fabric_reorders(const struct net_fabric *fabric)
{
	return fabric->max_delay > fabric->min_delay && fabric->rto > 0;
}

/* NULL unless the stop is one. */
static inline const struct net_junction *net_junction(const struct network *network,
						      const struct net_stop *stop)
{
	return stop->junction == NET_NONE ? NULL : &network->junctions[stop->junction];
}

static inline bool net_is_merge(const struct network *network, const struct net_stop *stop)
{
	return stop->junction != NET_NONE && network->junctions[stop->junction].input_count > 1;
}

static inline bool net_may_reorder(const struct network *network, const struct net_stop *stop)
{
	if (stop->junction != NET_NONE)
		return net_is_merge(network, stop);
	return net_fabric_reorders(&network->nodes[stop->node].fabric);
}

/* Whether a buffer here is up to the placement. */
static inline bool net_may_place_buffer(const struct network *network, const struct net_stop *stop)
{
	const struct net_junction *junction = net_junction(network, stop);

	return network->flows[stop->flow].in_order && !stop->destination && !stop->is_copy &&
	       (!junction || (junction->input_count > 1 && !junction->orders));
}

/* The class in which a flow waits at the port before @stop. */
static inline u8 net_queue_class(const struct network *network, const struct net_stop *stop)
{
	return network->ports[stop->port].sharing.one_queue ? 0 : network->flows[stop->flow].class;
}

static inline double net_idle_slope(const struct net_port *port, const struct net_flow *flow)
{
	return flow->priority < NET_MAX_CLASSES ? port->sharing.idle_slopes[flow->priority] : 0;
}

static inline const char *stop_name(const struct network *network, u32 stop)
{
	return network->nodes[network->stops[stop].node].name;
}

/* The name of the port that @stop feeds if it is a junction in front of one, or NULL. */
static inline const char *port_after_junction(const struct network *network, u32 stop)
{
	const struct net_junction *junction = net_junction(network, &network->stops[stop]);

	return junction && junction->port != NET_NONE ? network->ports[junction->port].name : NULL;
}

#endif
