/* SPDX-License-Identifier: GPL-2.0 */
/* Options as the user gave them, indexed by netlink attribute, and the table that describes them. */
#ifndef RESEQ_OPTIONS_H
#define RESEQ_OPTIONS_H

#include "endpoint.h"
#include "path_id.h"

#define RESEQ_DEFAULT_FLOWS	   1024
#define RESEQ_DEFAULT_LIMIT	   10000
#define RESEQ_DEFAULT_MEMORY_LIMIT (32 << 20)

#define RESEQ_MAX_BYTES	  0x7fffffff /* of buffer and memory_limit */
#define RESEQ_MAX_LIMIT	  (1 << 24)
#define RESEQ_MAX_TIMEOUT (3600ULL * NSEC_PER_SEC)
#define RESEQ_MAX_IDLE	  (24 * RESEQ_MAX_TIMEOUT)
#define RESEQ_MAX_PACE	  (1000 * TC_RESEQ_PACE_UNIT)
#define RESEQ_MAX_RATE	  1000000000000ULL /* bytes a second */

#define RESEQ_OPTION(name) BIT_ULL(TCA_RESEQ_##name)

enum reseq_option_type {
	RESEQ_PADDING,
	RESEQ_U32,
	RESEQ_U64,
	RESEQ_CARRIER_NAME, /* a string in netlink; its value is an index into reseq_carriers[] */
	RESEQ_NUMBER_LIST,  /* a list's value is its length */
	RESEQ_PATH_LIST,    /* a time for each of some paths */
	RESEQ_ENDPOINT_LIST,
};

/* What an option belongs to, which decides where it may be given and when it is forgotten. */
enum reseq_option_scope {
	RESEQ_OF_RULE = 1 << 0,
	RESEQ_OF_CARRIER = 1 << 1, /* of a rule, until that gets another carrier */
	RESEQ_OF_RAW = 1 << 2,	   /* likewise, and only with seq raw */
	RESEQ_OF_QDISC = 1 << 3,   /* no class has it */
	RESEQ_OF_LAYOUT = 1 << 4,  /* likewise, and "replace" keeps it */
};

struct reseq_option_spec {
	enum reseq_option_type type;
	enum reseq_option_scope scope;
	u64 min;
	u64 max;
	const char *complaint; /* for a value outside those; NULL if any will do */
	size_t items;	       /* the offset of a list's items in struct reseq_options */
};

extern const struct reseq_option_spec reseq_option_table[TCA_RESEQ_MAX + 1];

/* The options that have one of these @scopes, as a bit for each attribute. */
u64 reseq_options_of(u32 scopes);

#define RESEQ_QDISC_OPTIONS reseq_options_of(RESEQ_OF_QDISC | RESEQ_OF_LAYOUT)
#define RESEQ_RAW_OPTIONS   reseq_options_of(RESEQ_OF_RAW)

#define RESEQ_PORT_OPTIONS \
	(RESEQ_OPTION(PORT_MIN) | RESEQ_OPTION(PORT_MAX) | RESEQ_OPTION(MORE_PORTS))

#define RESEQ_REGULATE_OPTIONS (RESEQ_OPTION(REGULATE_RATE) | RESEQ_OPTION(REGULATE_BURST))

/* The options that only say when a packet in order leaves. */
#define RESEQ_RELEASE_OPTIONS                                                      \
	(RESEQ_OPTION(PACE) | RESEQ_REGULATE_OPTIONS | RESEQ_OPTION(PATH_DELAYS) | \
	 RESEQ_OPTION(MAX_HOLD))

#define RESEQ_MATCH_OPTIONS                                               \
	(RESEQ_OPTION(RAW_MATCH_OFFSET) | RESEQ_OPTION(RAW_MATCH_BYTES) | \
	 RESEQ_OPTION(RAW_MATCH_VALUE) | RESEQ_OPTION(RAW_MATCH_MASK))

struct reseq_options {
	u64 given; /* a bit per attribute */
	u64 value[TCA_RESEQ_MAX + 1];
	u32 more_ports[TC_RESEQ_MAX_PORTS - 1];
	u32 ingress[TC_RESEQ_MAX_DEVICES];
	struct reseq_path_timeout path_timeouts[TC_RESEQ_MAX_PATHS];
	struct reseq_path_timeout path_delays[TC_RESEQ_MAX_PATHS];
	struct reseq_endpoint deliver_as[1];
	struct reseq_endpoint joins[TC_RESEQ_MAX_JOINS];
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

static inline bool reseq_option_is_wide(int attribute)
{
	return reseq_option_table[attribute].type == RESEQ_U64;
}

static inline bool reseq_option_is_list(int attribute)
{
	return reseq_option_table[attribute].type >= RESEQ_NUMBER_LIST;
}

/* How many paths the option lists. This is 0 if it is no RESEQ_PATH_LIST. */
static inline u32 reseq_option_path_count(const struct reseq_options *options, int attribute)
{
	if (reseq_option_table[attribute].type != RESEQ_PATH_LIST)
		return 0;
	return min_t(u64, reseq_option(options, attribute, 0), TC_RESEQ_MAX_PATHS);
}

/* The items of a list, for changing them. */
static inline void *reseq_option_items(struct reseq_options *options, int attribute)
{
	return (void *)options + reseq_option_table[attribute].items;
}

/* The items of a RESEQ_NUMBER_LIST. */
static inline const u32 *reseq_option_numbers(const struct reseq_options *options, int attribute)
{
	return (const void *)options + reseq_option_table[attribute].items;
}

/* The items of a RESEQ_PATH_LIST. */
static inline const struct reseq_path_timeout *reseq_option_paths(
	const struct reseq_options *options, int attribute)
{
	return (const void *)options + reseq_option_table[attribute].items;
}

/* The items of a RESEQ_ENDPOINT_LIST. */
static inline const struct reseq_endpoint *reseq_option_endpoints(
	const struct reseq_options *options, int attribute)
{
	return (const void *)options + reseq_option_table[attribute].items;
}

/* The ranges of "port", up to TC_RESEQ_MAX_PORTS. Returns how many; zero if it is not given. */
u32 reseq_options_ports(const struct reseq_options *options, struct reseq_port_range *ports);
void reseq_options_set_ports(struct reseq_options *options, const struct reseq_port_range *ports,
			     u32 count);

/* These add to a list. One that grows too long is left for reseq_options_check() to refuse. */
void reseq_options_add_number(struct reseq_options *options, int attribute, u32 number);
void reseq_options_add_endpoint(struct reseq_options *options, int attribute,
				const struct reseq_endpoint *endpoint);
void reseq_options_put_path(struct reseq_options *options, int attribute,
			    const struct reseq_path_timeout *path);

static inline void reseq_options_add_path(struct reseq_options *options,
					  const struct reseq_path_timeout *path)
{
	reseq_options_put_path(options, TCA_RESEQ_PATH_TIMEOUTS, path);
}

/* "path_by", which the paths imply if they are devices or VLANs. */
u8 reseq_options_path_by(const struct reseq_options *options);

/* Each option by itself. Returns NULL, or what is wrong. */
const char *reseq_options_check(const struct reseq_options *options);

/* Applies @change to @options, and resets the options that it makes meaningless. */
void reseq_options_merge(struct reseq_options *options, const struct reseq_options *change);

#endif
