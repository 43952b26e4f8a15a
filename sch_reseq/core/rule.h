/* SPDX-License-Identifier: GPL-2.0 */
/* A rule: where the number is, T and B, and what to do where the paper is silent. */
#ifndef RESEQ_RULE_H
#define RESEQ_RULE_H

#include "options.h"

#define RESEQ_MIN_DEFAULT_WINDOW 3000

struct reseq_carrier;

struct reseq_raw {
	u16 type;
	u16 offset;
	u16 id_offset;
	u8 id_bytes;
	u8 base;
	u8 bits;
	bool any_type;
	bool little_endian;
} __packed;

struct reseq_rule {
	/* For the carriers */
	const struct reseq_carrier *carrier;
	u32 key_fields;
	u16 port_min;
	u16 port_max;
	u8 base;
	bool untag;
	struct reseq_raw raw;

	/* For the engine */
	u64 max_number; /* the modulus, less one */
	u32 modulus;	/* zero if it is a power of two, so that a mask will do */
	u32 buffer;	/* B */
	u64 timeout;	/* T */
	u64 idle;
	u64 start_number;
	u32 packets;
	u32 window;
	u8 start;
	bool late_pass;
	bool overflow_flush;
	u16 id; /* the host's name for it */
};

/* Checks the options together, and fills in the defaults. Returns NULL, or what is wrong. */
const char *reseq_rule_init(struct reseq_rule *rule, const struct reseq_options *options);

/* The default window, for stragglers up to @packets behind. */
u32 reseq_window_for(const struct reseq_rule *rule, u32 packets);

/* Adds to the @options that made @rule the defaults that are in force. */
void reseq_rule_spell_out(const struct reseq_rule *rule, struct reseq_options *options);

/* Whether flows found under @old still mean the same under @rule. */
bool reseq_rule_same_flows(const struct reseq_rule *old, const struct reseq_rule *rule);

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

/* Half of the numbers are ahead; of 64-bit ones a quarter, so that unwrapped ones compare. */
static inline bool reseq_is_ahead(const struct reseq_rule *rule, u64 distance)
{
	return distance - 1 <= (rule->max_number - 1) / 2 && distance <= BIT_ULL(62);
}

#endif
