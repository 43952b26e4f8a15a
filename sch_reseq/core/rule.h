/* SPDX-License-Identifier: GPL-2.0 */
/* A rule: where the number is, T and B, and what to do where the paper is silent. */
#ifndef RESEQ_RULE_H
#define RESEQ_RULE_H

#include "options.h"

#define RESEQ_MIN_DEFAULT_WINDOW 3000

struct reseq_carrier;

/* A field of a header: the bits under @mask, of the @size bytes at @offset. */
struct reseq_field {
	u64 mask;
	u16 offset;
	u8 size;  /* 0 if the rule has no such field */
	u8 shift; /* how many of 64 bits lie outside those bytes */
	bool little_endian;
} __packed;

/* It has no padding, since rules are compared by its bytes. */
struct reseq_raw {
	struct reseq_field number;
	struct reseq_field id;
	struct reseq_field match;
	struct reseq_field count;
	u64 match_value;
	u16 type; /* with @any_type, the one type that is left out */
	u16 step; /* zero with neither "step" nor "count" */
	u8 base;
	bool any_type;
	bool has_more_fields; /* a match, an id or a step */
} __packed;

struct reseq_rule {
	/* For the carriers */
	const struct reseq_carrier *carrier;
	u32 key_fields;
	u16 port_min;
	u16 port_max;
	u8 base;
	bool edits; /* the host changes its packets, for either of the next two */
	bool untag;
	bool has_deliver_as;

	/* For the engine */
	u64 max_number; /* the modulus, less one */
	u64 max_ahead;	/* how far beyond N a number is still taken to be ahead */
	u32 modulus;	/* zero if it is a power of two, so that a mask will do */
	u32 buffer;	/* B */
	u64 timeout;	/* T */
	u64 idle;
	u64 start_number;
	u32 packets;
	u32 window;
	u32 stride; /* the most numbers that a packet usually covers, up to 65,535 */
	u8 start;
	bool late_pass;
	bool overflow_flush;
	bool never_drop;
	bool follow_strays;
	bool observes_paths;   /* it has "paths", "path_by" or "adapt" */
	bool renumbers;	       /* its carrier's counts go through renumber.c */
	bool seeks_talkers;    /* see talkers.h */
	bool needs_all_stages; /* see reseq_receive_other() */
	bool times_release;    /* its packets go through release.c */
	u16 id;		       /* the host's name for it */

	/* For the few rules that have them */
	u8 paths;
	u8 path_by;
	u8 path_timeout_count;
	u8 path_delay_count;
	u8 more_port_count;
	u32 pace;  /* in TC_RESEQ_PACE_UNIT; zero if it is off */
	u32 burst; /* of "regulate" */
	u64 rate;  /* likewise; zero if it is off */
	u64 max_hold;
	u64 least_timeout; /* "adapt"; zero if T is fixed */
	struct reseq_raw raw;
	struct reseq_port_range more_ports[TC_RESEQ_MAX_PORTS - 1];
	struct reseq_path_timeout path_timeouts[TC_RESEQ_MAX_PATHS];
	struct reseq_path_timeout path_delays[TC_RESEQ_MAX_PATHS];
	struct reseq_endpoint deliver_as;
};

/* Checks the options together, and fills in the defaults. Returns NULL, or what is wrong. */
const char *reseq_rule_init(struct reseq_rule *rule, const struct reseq_options *options);

/* The default window in numbers, for duplicates up to @packets behind. */
u32 reseq_window_for(const struct reseq_rule *rule, u32 packets);

/* Adds to the @options that made @rule the defaults that are in force. */
void reseq_rule_spell_out(const struct reseq_rule *rule, struct reseq_options *options);

/* Whether flows found under @old still mean the same under @rule. */
bool reseq_rule_same_flows(const struct reseq_rule *old, const struct reseq_rule *rule);

/* Whether its flows need the table that reseq_engine_add_extras() gives. */
static inline bool reseq_rule_needs_extras(const struct reseq_rule *rule)
{
	return rule->observes_paths || rule->times_release || rule->renumbers;
}

/* Either port may be the one in range. @ports is source << 16 | destination. */
static inline bool ports_match(u32 ports, u16 port_min, u16 port_max)
{
	u16 source = ports >> 16, destination = ports;

	return (destination >= port_min && destination <= port_max) ||
	       (source >= port_min && source <= port_max);
}

static inline bool reseq_rule_has_port(const struct reseq_rule *rule, u32 ports)
{
	if (likely(ports_match(ports, rule->port_min, rule->port_max)))
		return true;
	for (u32 i = rule->more_port_count; i--;)
		if (ports_match(ports, rule->more_ports[i].min, rule->more_ports[i].max))
			return true;
	return false;
}

static inline u64 reseq_wrap(const struct reseq_rule *rule, u64 number)
{
	if (unlikely(rule->modulus))
		return reseq_remainder(number, rule->modulus);
	return number & rule->max_number;
}

/* How many steps lead from @from up to @to, around the wrap if need be. */
static inline u64 reseq_distance(const struct reseq_rule *rule, u64 from, u64 to)
{
	if (unlikely(rule->modulus))
		return reseq_wrap(rule, to + rule->modulus - reseq_wrap(rule, from));
	return (to - from) & rule->max_number;
}

static inline bool reseq_is_ahead(const struct reseq_rule *rule, u64 distance)
{
	return distance - 1 < rule->max_ahead;
}

#endif
