/* SPDX-License-Identifier: GPL-2.0 */
/* What the packets are that belong to no numbered flow. */
#ifndef RESEQ_CENSUS_H
#define RESEQ_CENSUS_H

#include "capture/link_layer.h"
#include "text/warnings.h"

#define CENSUS_KINDS 64

/* Starts as zeros. */
struct census {
	struct census_entry {
		u32 kind;
		u64 packets;
	} entries[CENSUS_KINDS];
	size_t count;
	u64 packets;
	u64 shortened; /* by the snap length */
	u64 clipped;   /* and that where a number may have stood */
};

struct census_text {
	char text[400];
};

/* @has_number if it may yet turn out to belong to a flow. */
void census_add(struct census *census, const struct captured *packet, bool has_number);
void census_add_warnings(const struct census *census, struct warnings *warnings);

/* "90 TCP, 8 UDP port 53, 2 ARP" */
struct census_text census_describe(const struct census *census);

#endif
