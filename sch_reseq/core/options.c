// SPDX-License-Identifier: GPL-2.0
#include "options.h"

#include "carrier.h"

static const struct option_range {
	u64 min;
	u64 max;
	const char *complaint;
} ranges[TCA_RESEQ_MAX + 1] = {
	[TCA_RESEQ_REPLACE] = { 0, 1, "replace must be 0 or 1" },
	[TCA_RESEQ_FLOWS] = { 1, TC_RESEQ_MAX_FLOWS, "flows must be 1 to 32768" },
	[TCA_RESEQ_LIMIT] = { 1, RESEQ_MAX_LIMIT, "limit must be 1 to 16777216 packets" },
	[TCA_RESEQ_MEMORY_LIMIT] = { 0, RESEQ_MAX_BYTES, "memory_limit must be below 2 GiB" },
	[TCA_RESEQ_TIMEOUT] = { 0, RESEQ_MAX_TIMEOUT, "timeout must be at most an hour" },
	[TCA_RESEQ_BUFFER] = { 0, RESEQ_MAX_BYTES, "buffer must be below 2 GiB" },
	[TCA_RESEQ_PORT_MIN] = { 0, U16_MAX, "port must be at most 65535" },
	[TCA_RESEQ_PORT_MAX] = { 0, U16_MAX, "port must be at most 65535" },
	[TCA_RESEQ_KEY] = { 0, TC_RESEQ_KEY_NONE, "key must be auto, id or none" },
	[TCA_RESEQ_START] = { 0, TC_RESEQ_START_NUMBER, "start must be wait, first or a number" },
	[TCA_RESEQ_LATE] = { 0, TC_RESEQ_LATE_PASS, "late must be drop or pass" },
	[TCA_RESEQ_OVERFLOW] = { 0, TC_RESEQ_OVERFLOW_FLUSH, "overflow must be drop or flush" },
	[TCA_RESEQ_IDLE] = { 0, RESEQ_MAX_IDLE, "idle must be at most a day" },
	[TCA_RESEQ_MODULUS] = { 4, BIT_ULL(32), "modulus must be 4 to 4294967296" },
	[TCA_RESEQ_UNTAG] = { 0, 1, "untag must be 0 or 1" },
	[TCA_RESEQ_RAW_BASE] = { 0, TC_RESEQ_BASE_UDP, "base must be eth, ip or udp" },
	[TCA_RESEQ_RAW_TYPE] = { 0, U16_MAX, "type must be at most 0xffff" },
	[TCA_RESEQ_RAW_OFFSET] = { 0, U16_MAX, "offset must be at most 65535" },
	[TCA_RESEQ_RAW_BITS] = { 2, 64, "bits must be 2 to 64" },
	[TCA_RESEQ_RAW_LE] = { 0, 1, "le must be 0 or 1" },
	[TCA_RESEQ_RAW_ID_OFFSET] = { 0, U16_MAX, "the id's offset must be at most 65535" },
	[TCA_RESEQ_RAW_ID_BYTES] = { 1, 8, "the id must be 1 to 8 bytes long" },
	[TCA_RESEQ_RAW_MATCH_OFFSET] = { 0, U16_MAX, "match's offset must be at most 65535" },
	[TCA_RESEQ_RAW_MATCH_BYTES] = { 1, 8, "match must be 1 to 8 bytes long" },
	[TCA_RESEQ_DROP] = { 0, TC_RESEQ_DROP_NEVER, "drop must be allowed or never" },
	[TCA_RESEQ_STRAYS] = { 0, TC_RESEQ_STRAYS_FOLLOW, "strays must be revert or follow" },
	[TCA_RESEQ_MORE_PORTS] = { 0, TC_RESEQ_MAX_PORTS - 1, "port takes at most 8 ranges" },
	[TCA_RESEQ_PATHS] = { 0, TC_RESEQ_MAX_PATHS, "paths must be at most 8" },
	[TCA_RESEQ_PATH_BY] = { 0, TC_RESEQ_PATH_BY_VLAN,
				"path_by must be order, dev, source, destination or vlan" },
	[TCA_RESEQ_PATH_TIMEOUTS] = { 0, TC_RESEQ_MAX_PATHS, "at most 8 paths can have a timeout" },
	[TCA_RESEQ_ADAPT] = { 0, RESEQ_MAX_TIMEOUT, "adapt must be at most an hour" },
	[TCA_RESEQ_INGRESS] = { 0, TC_RESEQ_MAX_DEVICES, "ingress takes at most 32 devices" },
	[TCA_RESEQ_SHARDS] = { 1, TC_RESEQ_MAX_SHARDS, "shards must be 1 to 64" },
};

u32 reseq_options_ports(const struct reseq_options *options, struct reseq_port_range *ports)
{
	u32 more =
		min_t(u64, reseq_option(options, TCA_RESEQ_MORE_PORTS, 0), TC_RESEQ_MAX_PORTS - 1);

	if (!reseq_option_given(options, TCA_RESEQ_PORT_MIN))
		return 0;
	ports[0].min = options->value[TCA_RESEQ_PORT_MIN];
	ports[0].max = options->value[TCA_RESEQ_PORT_MAX];
	for (u32 i = 0; i < more; i++) {
		ports[i + 1].min = options->more_ports[i] >> 16;
		ports[i + 1].max = options->more_ports[i];
	}
	return more + 1;
}

void reseq_options_set_ports(struct reseq_options *options, const struct reseq_port_range *ports,
			     u32 count)
{
	options->given &= ~RESEQ_PORT_OPTIONS;
	if (!count)
		return;
	reseq_option_set(options, TCA_RESEQ_PORT_MIN, ports[0].min);
	reseq_option_set(options, TCA_RESEQ_PORT_MAX, ports[0].max);
	for (u32 i = 1; i < count; i++)
		reseq_options_add_number(options, TCA_RESEQ_MORE_PORTS,
					 (u32)ports[i].min << 16 | ports[i].max);
}

void reseq_options_add_number(struct reseq_options *options, int attribute, u32 number)
{
	u32 *list = attribute == TCA_RESEQ_INGRESS ? options->ingress : options->more_ports;
	u64 count = reseq_option(options, attribute, 0);

	if (count < ranges[attribute].max)
		list[count] = number;
	reseq_option_set(options, attribute, count + 1);
}

void reseq_options_add_path(struct reseq_options *options, const struct reseq_path_timeout *path)
{
	u64 count = reseq_option(options, TCA_RESEQ_PATH_TIMEOUTS, 0);
	u32 at = 0;

	while (at < count && at < TC_RESEQ_MAX_PATHS &&
	       !reseq_path_id_equal(&options->path_timeouts[at].id, &path->id))
		at++;
	if (at < TC_RESEQ_MAX_PATHS)
		options->path_timeouts[at] = *path;
	reseq_option_set(options, TCA_RESEQ_PATH_TIMEOUTS, max_t(u64, count, at + 1));
}

u8 reseq_options_path_by(const struct reseq_options *options)
{
	u8 type = options->path_timeouts[0].id.type;

	if (reseq_option_given(options, TCA_RESEQ_PATH_BY) ||
	    !reseq_option(options, TCA_RESEQ_PATH_TIMEOUTS, 0) || type == TCA_RESEQ_PATH_ADDRESS)
		return reseq_option(options, TCA_RESEQ_PATH_BY, TC_RESEQ_PATH_BY_ORDER);
	return type == TCA_RESEQ_PATH_DEV ? TC_RESEQ_PATH_BY_DEV : TC_RESEQ_PATH_BY_VLAN;
}

static bool partly_given(const struct reseq_options *options, u64 together)
{
	return options->given & together && ~options->given & together;
}

static const char *check_lists(const struct reseq_options *options)
{
	struct reseq_port_range ports[TC_RESEQ_MAX_PORTS];
	u32 count = reseq_options_ports(options, ports);

	if (partly_given(options, RESEQ_OPTION(PORT_MIN) | RESEQ_OPTION(PORT_MAX)))
		return "a port range needs both ends";
	if (!count && reseq_option(options, TCA_RESEQ_MORE_PORTS, 0))
		return "more ports need a first range";
	while (count--)
		if (ports[count].min > ports[count].max)
			return "a port range must begin with its lower end";
	for (u32 i = 0; i < reseq_option(options, TCA_RESEQ_INGRESS, 0); i++)
		for (u32 other = 0; other < i; other++)
			if (options->ingress[i] == options->ingress[other])
				return "ingress names a device twice";
	return NULL;
}

const char *reseq_options_check(const struct reseq_options *options)
{
	bool numbered = reseq_option(options, TCA_RESEQ_START, 0) == TC_RESEQ_START_NUMBER;

	for (int attribute = 0; attribute <= TCA_RESEQ_MAX; attribute++) {
		const struct option_range *range = &ranges[attribute];
		u64 value = reseq_option(options, attribute, range->min);

		if (range->complaint && (value < range->min || value > range->max))
			return range->complaint;
	}
	if (partly_given(options, RESEQ_OPTION(RAW_ID_OFFSET) | RESEQ_OPTION(RAW_ID_BYTES)))
		return "an id needs both an offset and a length";
	if (partly_given(options, RESEQ_MATCH_OPTIONS))
		return "match needs an offset, a length, a value and a mask";
	if (numbered != reseq_option_given(options, TCA_RESEQ_START_NUMBER))
		return "start NUMBER and its number go together";
	return check_lists(options);
}

/* The options that @change takes back to their defaults. */
static u64 outdated_by(const struct reseq_options *options, const struct reseq_options *change)
{
	u64 old_carrier = reseq_option(options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);
	u64 carrier = reseq_option(change, TCA_RESEQ_CARRIER, old_carrier);
	u64 old_path_by = reseq_options_path_by(options);
	u64 outdated = 0;

	if (reseq_option(change, TCA_RESEQ_REPLACE, false))
		return ~(RESEQ_OPTION(FLOWS) | RESEQ_OPTION(INGRESS) | RESEQ_OPTION(SHARDS));
	if (carrier == RESEQ_CARRIER_NONE)
		return ~RESEQ_QDISC_OPTIONS;
	if (carrier != old_carrier) {
		outdated = RESEQ_PORT_OPTIONS | RESEQ_OPTION(KEY) | RESEQ_OPTION(WINDOW) |
			   RESEQ_OPTION(MODULUS) | RESEQ_OPTION(UNTAG) | RESEQ_RAW_OPTIONS;
		if (reseq_option_given(options, TCA_RESEQ_START_NUMBER))
			outdated |= RESEQ_OPTION(START) | RESEQ_OPTION(START_NUMBER);
	}
	if (reseq_option_given(change, TCA_RESEQ_START))
		outdated |= RESEQ_OPTION(START_NUMBER);
	if (reseq_option_given(change, TCA_RESEQ_RAW_BASE))
		outdated |= RESEQ_RAW_OPTIONS;
	if (reseq_option(change, TCA_RESEQ_RAW_BASE, TC_RESEQ_BASE_UDP) != TC_RESEQ_BASE_UDP)
		outdated |= RESEQ_PORT_OPTIONS;
	if (reseq_option_given(change, TCA_RESEQ_PORT_MIN))
		outdated |= RESEQ_PORT_OPTIONS;
	if (reseq_option(change, TCA_RESEQ_PATH_BY, old_path_by) != old_path_by ||
	    !reseq_option(change, TCA_RESEQ_PATH_TIMEOUTS, 1))
		outdated |= RESEQ_OPTION(PATH_TIMEOUTS);
	return outdated;
}

void reseq_options_merge(struct reseq_options *options, const struct reseq_options *change)
{
	u64 plain = change->given & ~(RESEQ_OPTION(REPLACE) | RESEQ_OPTION(PATH_TIMEOUTS));

	options->given &= ~outdated_by(options, change);
	for (int attribute = 0; attribute <= TCA_RESEQ_MAX; attribute++)
		if (plain & BIT_ULL(attribute))
			reseq_option_set(options, attribute, change->value[attribute]);
	if (plain & RESEQ_OPTION(MORE_PORTS))
		memcpy(options->more_ports, change->more_ports, sizeof(options->more_ports));
	if (plain & RESEQ_OPTION(INGRESS))
		memcpy(options->ingress, change->ingress, sizeof(options->ingress));
	/* Each path is an option of its own, so those that are not named stay. */
	for (u32 i = 0; i < reseq_option(change, TCA_RESEQ_PATH_TIMEOUTS, 0); i++)
		reseq_options_add_path(options, &change->path_timeouts[i]);
}
