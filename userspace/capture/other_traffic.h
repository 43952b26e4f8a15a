/* SPDX-License-Identifier: GPL-2.0 */
/* What the packets are that belong to no numbered flow. */
#ifndef RESEQ_CAPTURE_OTHER_TRAFFIC_H
#define RESEQ_CAPTURE_OTHER_TRAFFIC_H

#include "capture/link_layer.h"
#include "text/warnings.h"

#define OTHER_TRAFFIC_KINDS 64

/* Starts as zeros. */
struct other_traffic {
	struct other_traffic_entry {
		u32 kind;
		u64 packets;
	} entries[OTHER_TRAFFIC_KINDS];
	size_t count;
	u64 packets;
	u64 shortened; /* by the snap length */
	u64 clipped;   /* and that where a number may have stood */
};

struct other_traffic_text {
	char text[400];
};

/* @has_number if it may yet turn out to belong to a flow. */
void other_traffic_add(struct other_traffic *others, const struct captured *packet,
		       bool has_number);
void other_traffic_add_warnings(const struct other_traffic *others, struct warnings *warnings);

/* What to do about the commonest wrapper that hides numbers, if it has so many packets; or NULL. */
const char *other_traffic_hidden(const struct other_traffic *others, u64 more_than);

/* "90 TCP, 8 UDP port 53, 2 ARP" */
struct other_traffic_text other_traffic_describe(const struct other_traffic *others);

#endif
