/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A network, whatever file it came from. Times are in nanoseconds, sizes in
 * bytes and rates in bytes per nanosecond. What is unlimited is INFINITY.
 *
 * A flow is a tree of stops. It reaches each through the parent's output port
 * and line, then crosses the node's fabric and perhaps a re-sequencing buffer:
 *
 *	parent --[ port ]--line--> [ fabric ]--[ buffer ]--> stop
 */
#ifndef RESEQ_CALCULUS_NETWORK_H
#define RESEQ_CALCULUS_NETWORK_H

#include "calculus/curve.h"

/* No node, port or stop. */
#define NET_NONE U32_MAX

struct net_fabric {
	double min_delay, max_delay, rto;
};

struct net_node {
	char *name;
	struct net_fabric fabric;
};

/* A FIFO queue and its line. */
struct net_port {
	char *name;
	double capacity;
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
	bool in_order;
	u32 first_stop, end_stop;  /* parents come before their children */
	char *labels[LABEL_COUNT]; /* NULL where not given */
};

struct net_stop {
	u32 flow, node;
	u32 parent, port; /* NET_NONE at the source */
	bool destination;
	bool shares_port; /* with an earlier branch, which counts for both */
};

struct network {
	char *name;
	bool line_shaping, packetizer;
	struct net_node *nodes;
	struct net_port *ports;
	struct net_flow *flows;
	struct net_stop *stops;
	size_t node_count, port_count, flow_count, stop_count;
	char **warnings; /* about the file */
	size_t warning_count;
};

#endif
