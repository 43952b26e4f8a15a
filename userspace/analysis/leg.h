/* SPDX-License-Identifier: GPL-2.0 */
/* A leg is those packets of a flow that came by one route. Most flows have one. */
#ifndef RESEQ_ANALYSIS_LEG_H
#define RESEQ_ANALYSIS_LEG_H

#include "analysis/arrival.h"
#include "analysis/detect.h"
#include "analysis/flow_index.h"
#include "core/renumber.h"
#include "options/labels.h"

struct route {
	struct reseq_key ends; /* addresses, ports, and the carrier's id */
	u32 interface;
	u16 vlan;
	u16 fields; /* those of @ends that are in use */
};

static inline bool route_equal(const struct route *a, const struct route *b)
{
	return reseq_key_equal(&a->ends, &b->ends) && a->interface == b->interface &&
	       a->vlan == b->vlan && a->fields == b->fields;
}

struct leg {
	struct flow_index_entry name; /* its flow's, by the key that the user gave */
	struct route route;
	struct reseq_path_id device; /* all zeros if the capture does not tell */
	u32 index;
	u64 packets, bytes, first_time, last_time;
	u64 idle_time;	/* its long silences, together */
	u64 round_trip; /* of TCP's handshake; zero if that was not captured */

	bool is_calm;		       /* its flow is, by the key that the user gave */
	bool is_mixed;		       /* it stands for all the routes past its flow's limit */
	struct reseq_port_range ports; /* a rule has to name these, unless it names the other end */
	bool is_resent;		       /* it has RIST's retransmissions, which were read as RTP */
	const struct leg *resends;     /* the leg that had the originals, if known */

	/* From streams_tell_apart() */
	u32 stream; /* among the legs with its id */
	u32 part;   /* among the legs with its name */
};

void route_read(struct route *route, const struct match *match, const struct captured *packet);
void arrival_read(struct arrival *arrival, struct match *match, const struct captured *packet);

/* For each of a flow's arrivals in turn, if its rule renumbers. */
void arrival_renumber(struct arrival *arrival, const struct reseq_rule *rule,
		      union reseq_renumbering *renumbering);

/* The leg's name if "key id" joined legs; its name as it is if that key is no wider. */
struct flow_index_entry leg_name_by_id(const struct leg *leg);

struct reseq_key_parts leg_ends(const struct leg *leg);

/* What "path_by" would call the leg. All zeros for "order". */
struct reseq_path_id leg_path(const struct leg *leg, u8 path_by);

/* "10.0.0.1:4000 > 10.0.0.2:5004 vlan 7" */
struct flow_label leg_label(const struct leg *leg);

#endif
