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
};

static bool only_one_given(const struct reseq_options *options, int one, int other)
{
	return reseq_option_given(options, one) != reseq_option_given(options, other);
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
	if (only_one_given(options, TCA_RESEQ_PORT_MIN, TCA_RESEQ_PORT_MAX))
		return "a port range needs both ends";
	if (reseq_option(options, TCA_RESEQ_PORT_MIN, 0) >
	    reseq_option(options, TCA_RESEQ_PORT_MAX, 0))
		return "a port range must begin with its lower end";
	if (only_one_given(options, TCA_RESEQ_RAW_ID_OFFSET, TCA_RESEQ_RAW_ID_BYTES))
		return "an id needs both an offset and a length";
	if (numbered != reseq_option_given(options, TCA_RESEQ_START_NUMBER))
		return "start NUMBER and its number go together";
	return NULL;
}

/* The options that @change takes back to their defaults. */
static u64 outdated_by(const struct reseq_options *options, const struct reseq_options *change)
{
	u64 old_carrier = reseq_option(options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);
	u64 carrier = reseq_option(change, TCA_RESEQ_CARRIER, old_carrier);
	u64 outdated = 0;

	if (reseq_option(change, TCA_RESEQ_REPLACE, false))
		return ~RESEQ_OPTION(FLOWS);
	if (carrier == RESEQ_CARRIER_NONE)
		return ~RESEQ_QDISC_OPTIONS;
	if (carrier != old_carrier) {
		outdated = RESEQ_OPTION(PORT_MIN) | RESEQ_OPTION(PORT_MAX) | RESEQ_OPTION(KEY) |
			   RESEQ_OPTION(WINDOW) | RESEQ_OPTION(MODULUS) | RESEQ_OPTION(UNTAG) |
			   RESEQ_RAW_OPTIONS;
		if (reseq_option_given(options, TCA_RESEQ_START_NUMBER))
			outdated |= RESEQ_OPTION(START) | RESEQ_OPTION(START_NUMBER);
	}
	if (reseq_option_given(change, TCA_RESEQ_START))
		outdated |= RESEQ_OPTION(START_NUMBER);
	if (reseq_option_given(change, TCA_RESEQ_RAW_BASE))
		outdated |= RESEQ_RAW_OPTIONS;
	if (reseq_option(change, TCA_RESEQ_RAW_BASE, TC_RESEQ_BASE_UDP) != TC_RESEQ_BASE_UDP)
		outdated |= RESEQ_OPTION(PORT_MIN) | RESEQ_OPTION(PORT_MAX);
	return outdated;
}

void reseq_options_merge(struct reseq_options *options, const struct reseq_options *change)
{
	options->given &= ~outdated_by(options, change);
	for (int attribute = 0; attribute <= TCA_RESEQ_MAX; attribute++)
		if (attribute != TCA_RESEQ_REPLACE && reseq_option_given(change, attribute))
			reseq_option_set(options, attribute, change->value[attribute]);
}
