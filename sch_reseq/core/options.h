/* SPDX-License-Identifier: GPL-2.0 */
/* Options as the user gave them, indexed by netlink attribute. */
#ifndef RESEQ_OPTIONS_H
#define RESEQ_OPTIONS_H

#include "path_id.h"

#define RESEQ_DEFAULT_FLOWS	   1024
#define RESEQ_DEFAULT_LIMIT	   10000
#define RESEQ_DEFAULT_MEMORY_LIMIT (32 << 20)

#define RESEQ_MAX_BYTES	  0x7fffffff /* of buffer and memory_limit */
#define RESEQ_MAX_LIMIT	  (1 << 24)
#define RESEQ_MAX_TIMEOUT (3600ULL * NSEC_PER_SEC)
#define RESEQ_MAX_IDLE	  (24 * RESEQ_MAX_TIMEOUT)

#define RESEQ_OPTION(name) BIT_ULL(TCA_RESEQ_##name)

/* Those that a class cannot have. */
#define RESEQ_QDISC_OPTIONS                                                       \
	(RESEQ_OPTION(FLOWS) | RESEQ_OPTION(LIMIT) | RESEQ_OPTION(MEMORY_LIMIT) | \
	 RESEQ_OPTION(INGRESS) | RESEQ_OPTION(SHARDS))

#define RESEQ_PORT_OPTIONS \
	(RESEQ_OPTION(PORT_MIN) | RESEQ_OPTION(PORT_MAX) | RESEQ_OPTION(MORE_PORTS))

#define RESEQ_MATCH_OPTIONS                                               \
	(RESEQ_OPTION(RAW_MATCH_OFFSET) | RESEQ_OPTION(RAW_MATCH_BYTES) | \
	 RESEQ_OPTION(RAW_MATCH_VALUE) | RESEQ_OPTION(RAW_MATCH_MASK))

#define RESEQ_RAW_OPTIONS                                                              \
	(RESEQ_OPTION(RAW_BASE) | RESEQ_OPTION(RAW_TYPE) | RESEQ_OPTION(RAW_OFFSET) |  \
	 RESEQ_OPTION(RAW_BITS) | RESEQ_OPTION(RAW_LE) | RESEQ_OPTION(RAW_ID_OFFSET) | \
	 RESEQ_OPTION(RAW_ID_BYTES) | RESEQ_MATCH_OPTIONS)

#define RESEQ_LIST_OPTIONS \
	(RESEQ_OPTION(MORE_PORTS) | RESEQ_OPTION(PATH_TIMEOUTS) | RESEQ_OPTION(INGRESS))

/* Too large for the kernel's stack. */
struct reseq_options {
	u64 given; /* a bit per attribute */
	/* The carrier is an index into reseq_carriers[], and a list's value is its length. */
	u64 value[TCA_RESEQ_MAX + 1];
	u32 more_ports[TC_RESEQ_MAX_PORTS - 1];
	u32 ingress[TC_RESEQ_MAX_DEVICES];
	struct reseq_path_timeout path_timeouts[TC_RESEQ_MAX_PATHS];
};

struct reseq_port_range {
	u16 min;
	u16 max;
};

static inline bool reseq_option_given(const struct reseq_options *options, int attribute)
{
	return options->given & BIT_ULL(attribute);
}

static inline u64 reseq_option(const struct reseq_options *options, int attribute, u64 otherwise)
{
	return reseq_option_given(options, attribute) ? options->value[attribute] : otherwise;
}

static inline void reseq_option_set(struct reseq_options *options, int attribute, u64 value)
{
	options->given |= BIT_ULL(attribute);
	options->value[attribute] = value;
}

static inline void reseq_option_default(struct reseq_options *options, int attribute, u64 value)
{
	reseq_option_set(options, attribute, reseq_option(options, attribute, value));
}

/* Whether its attribute is a u64. Other numbers are u32. */
static inline bool reseq_option_is_wide(int attribute)
{
	return BIT_ULL(attribute) &
	       (RESEQ_OPTION(TIMEOUT) | RESEQ_OPTION(START_NUMBER) | RESEQ_OPTION(IDLE) |
		RESEQ_OPTION(MODULUS) | RESEQ_OPTION(RAW_MATCH_VALUE) |
		RESEQ_OPTION(RAW_MATCH_MASK) | RESEQ_OPTION(ADAPT));
}

static inline bool reseq_option_is_list(int attribute)
{
	return BIT_ULL(attribute) & RESEQ_LIST_OPTIONS;
}

/* The ranges of "port", up to TC_RESEQ_MAX_PORTS. Returns how many; zero if it is not given. */
u32 reseq_options_ports(const struct reseq_options *options, struct reseq_port_range *ports);
void reseq_options_set_ports(struct reseq_options *options, const struct reseq_port_range *ports,
			     u32 count);

/* These add to a list. One that grows too long is left for reseq_options_check() to refuse. */
void reseq_options_add_number(struct reseq_options *options, int attribute, u32 number);
void reseq_options_add_path(struct reseq_options *options, const struct reseq_path_timeout *path);

/* "path_by", which the paths imply if they are devices or VLANs. */
u8 reseq_options_path_by(const struct reseq_options *options);

/* Each option by itself. Returns NULL, or what is wrong. */
const char *reseq_options_check(const struct reseq_options *options);

/* Lays @change over @options, less what @change makes meaningless. */
void reseq_options_merge(struct reseq_options *options, const struct reseq_options *change);

#endif
