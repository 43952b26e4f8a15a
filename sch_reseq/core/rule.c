// SPDX-License-Identifier: GPL-2.0
#include "rule.h"

#include "carrier.h"

/* A B for lossy paths covers twice the skew, and no frame is below 64 bytes. */
#define BUFFER_PER_WINDOW 128

static const char *init_raw(struct reseq_rule *rule, const struct reseq_options *options)
{
	static const u32 below_base[] = {
		[TC_RESEQ_BASE_ETH] = RESEQ_KEY_MACS | RESEQ_KEY_VLANS | RESEQ_KEY_TYPE,
		[TC_RESEQ_BASE_IP] = RESEQ_KEY_IPS | RESEQ_KEY_TYPE,
		[TC_RESEQ_BASE_UDP] = RESEQ_KEY_TUPLE,
	};
	u64 needed = RESEQ_OPTION(RAW_BASE) | RESEQ_OPTION(RAW_OFFSET) | RESEQ_OPTION(RAW_BITS);
	struct reseq_raw *raw = &rule->raw;

	if ((options->given & needed) != needed)
		return "seq raw needs base, offset and bits";
	raw->base = options->value[TCA_RESEQ_RAW_BASE];
	raw->offset = options->value[TCA_RESEQ_RAW_OFFSET];
	raw->bits = options->value[TCA_RESEQ_RAW_BITS];
	raw->any_type = !reseq_option_given(options, TCA_RESEQ_RAW_TYPE);
	raw->type = reseq_option(options, TCA_RESEQ_RAW_TYPE, 0);
	raw->little_endian = reseq_option(options, TCA_RESEQ_RAW_LE, false);
	raw->id_offset = reseq_option(options, TCA_RESEQ_RAW_ID_OFFSET, 0);
	raw->id_bytes = reseq_option(options, TCA_RESEQ_RAW_ID_BYTES, 0);
	if (raw->base == TC_RESEQ_BASE_UDP && !raw->any_type)
		return "base udp takes port, not type";
	if (raw->base == TC_RESEQ_BASE_IP && raw->type > 0xff)
		return "with base ip, type is an IP protocol: at most 255";
	rule->key_fields = below_base[raw->base] | (raw->id_bytes ? RESEQ_KEY_ID : 0);
	return NULL;
}

static const char *init_match(struct reseq_rule *rule, const struct reseq_options *options)
{
	const struct reseq_carrier *carrier = rule->carrier;
	u32 id_fields = carrier->id_fields;

	rule->base = carrier->base;
	rule->key_fields = carrier->key_fields;
	if (carrier == &reseq_carriers[RESEQ_CARRIER_RAW]) {
		const char *complaint = init_raw(rule, options);

		if (complaint)
			return complaint;
		id_fields = rule->key_fields & RESEQ_KEY_ID;
		rule->base = rule->raw.base;
	} else if (options->given & RESEQ_RAW_OPTIONS) {
		return "base, type, offset, bits, le and id are only for seq raw";
	}

	if (reseq_option_given(options, TCA_RESEQ_PORT_MIN) && rule->base != TC_RESEQ_BASE_UDP &&
	    !carrier->port)
		return "port is only for carriers in UDP";
	rule->port_min = reseq_option(options, TCA_RESEQ_PORT_MIN, carrier->port);
	rule->port_max = reseq_option(options, TCA_RESEQ_PORT_MAX, carrier->port ?: U16_MAX);

	rule->untag = reseq_option(options, TCA_RESEQ_UNTAG, false);
	if (rule->untag && carrier != &reseq_carriers[RESEQ_CARRIER_RTAG])
		return "untag is only for seq rtag";

	switch (reseq_option(options, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO)) {
	case TC_RESEQ_KEY_ID:
		if (!id_fields)
			return "this carrier has no stream id: use key auto or key none";
		rule->key_fields = id_fields;
		break;
	case TC_RESEQ_KEY_NONE:
		rule->key_fields = 0;
		break;
	}
	return NULL;
}

u32 reseq_window_for(const struct reseq_rule *rule, u32 packets)
{
	u64 quarter = (rule->max_number - 3) / 4 + 1;
	u64 window = packets;

	if (window < RESEQ_MIN_DEFAULT_WINDOW)
		window = RESEQ_MIN_DEFAULT_WINDOW;
	return min(window, quarter);
}

static const char *init_numbers(struct reseq_rule *rule, const struct reseq_options *options)
{
	u64 largest = U64_MAX >> (64 - (rule->carrier->bits ?: rule->raw.bits));

	rule->max_number = largest - rule->carrier->skips_zero;
	if (reseq_option_given(options, TCA_RESEQ_MODULUS))
		rule->max_number = options->value[TCA_RESEQ_MODULUS] - 1;
	if (rule->max_number > largest)
		return "modulus is larger than this carrier's numbers";
	if (rule->max_number & (rule->max_number + 1))
		rule->modulus = rule->max_number + 1;

	rule->start = reseq_option(options, TCA_RESEQ_START, TC_RESEQ_START_WAIT);
	rule->start_number = reseq_option(options, TCA_RESEQ_START_NUMBER, 0);
	if (rule->start_number > rule->max_number + rule->carrier->skips_zero)
		return "start is larger than this carrier's numbers";

	rule->window = reseq_option(options, TCA_RESEQ_WINDOW,
				    reseq_window_for(rule, rule->buffer / BUFFER_PER_WINDOW));
	if (rule->window > rule->max_number / 2)
		return "window must be less than half of this carrier's numbers";
	return NULL;
}

const char *reseq_rule_init(struct reseq_rule *rule, const struct reseq_options *options)
{
	const char *complaint = reseq_options_check(options);
	u64 carrier = reseq_option(options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);
	u64 not_of_a_rule = RESEQ_QDISC_OPTIONS | RESEQ_OPTION(CARRIER) | RESEQ_OPTION(REPLACE);

	if (complaint)
		return complaint;
	memset(rule, 0, sizeof(*rule));
	rule->carrier = &reseq_carriers[carrier];
	if (carrier == RESEQ_CARRIER_NONE)
		return options->given & ~not_of_a_rule ? "a rule needs seq CARRIER" : NULL;
	if (!reseq_option_given(options, TCA_RESEQ_TIMEOUT))
		return "a rule needs timeout TIME";
	if (!reseq_option_given(options, TCA_RESEQ_BUFFER))
		return "a rule needs buffer BYTES";

	rule->timeout = options->value[TCA_RESEQ_TIMEOUT];
	rule->buffer = options->value[TCA_RESEQ_BUFFER];
	rule->packets = reseq_option(options, TCA_RESEQ_PACKETS, U32_MAX);
	rule->late_pass = reseq_option(options, TCA_RESEQ_LATE, 0) == TC_RESEQ_LATE_PASS;
	rule->overflow_flush =
		reseq_option(options, TCA_RESEQ_OVERFLOW, 0) == TC_RESEQ_OVERFLOW_FLUSH;
	rule->idle =
		reseq_option(options, TCA_RESEQ_IDLE, max(2 * rule->timeout, (u64)NSEC_PER_SEC));
	return init_match(rule, options) ?: init_numbers(rule, options);
}

void reseq_rule_spell_out(const struct reseq_rule *rule, struct reseq_options *options)
{
	if (rule->carrier == &reseq_carriers[RESEQ_CARRIER_NONE])
		return;
	if (rule->carrier->port) {
		reseq_option_set(options, TCA_RESEQ_PORT_MIN, rule->port_min);
		reseq_option_set(options, TCA_RESEQ_PORT_MAX, rule->port_max);
	}
	reseq_option_default(options, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO);
	reseq_option_set(options, TCA_RESEQ_START, rule->start);
	reseq_option_set(options, TCA_RESEQ_LATE, rule->late_pass);
	reseq_option_set(options, TCA_RESEQ_OVERFLOW, rule->overflow_flush);
	reseq_option_set(options, TCA_RESEQ_WINDOW, rule->window);
	reseq_option_set(options, TCA_RESEQ_IDLE, rule->idle);
}

bool reseq_rule_same_flows(const struct reseq_rule *old, const struct reseq_rule *rule)
{
	return old->carrier == rule->carrier && old->key_fields == rule->key_fields &&
	       old->max_number == rule->max_number &&
	       !memcmp(&old->raw, &rule->raw, sizeof(rule->raw));
}
