/* SPDX-License-Identifier: GPL-2.0 */
/* Carriers: the protocols whose packets have a sequence number. */
#ifndef RESEQ_CARRIER_H
#define RESEQ_CARRIER_H

#include "frame.h"
#include "rule.h"

#define RESEQ_RTAG_LEN 6

/* What a packet says of itself. */
struct reseq_reading {
	u64 number; /* as on the wire */
	struct reseq_key key;
};

struct reseq_carrier {
	const char *name;
	/* Sets the number, and the key's id if it has one. False if the packet is not its own. */
	bool (*read)(struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading);
	const char *id_name;
	u32 key_fields; /* for "key auto" */
	u32 id_fields;	/* for "key id" */
	u16 port;	/* unless the rule gives one; zero for any */
	u8 bits;
	bool in_udp;
	bool skips_zero; /* the largest number is followed by 1 */
};

/* The rows that other code needs by name. The table ends with a row that has none. */
enum {
	RESEQ_CARRIER_NONE,
	RESEQ_CARRIER_RAW,
	RESEQ_CARRIER_RTAG,
};

extern const struct reseq_carrier reseq_carriers[];

/* Returns the index, or -1. */
int reseq_carrier_find(const char *name);

/* Whether @rule recognises the packet. It uses @frame up: start it again for another rule. */
static inline bool reseq_read(struct reseq_frame *frame, const struct reseq_rule *rule,
			      struct reseq_reading *reading)
{
	if (!rule->carrier->read(frame, rule, reading))
		return false;
	reseq_key_build(frame, rule->key_fields, &reading->key);
	return true;
}

/* An unwrapped number, as it stands in a packet. */
static inline u64 reseq_wire_number(const struct reseq_rule *rule, u64 number)
{
	number = reseq_wrap(rule, number);
	return !number && rule->carrier->skips_zero ? rule->max_number + 1 : number;
}

#endif
