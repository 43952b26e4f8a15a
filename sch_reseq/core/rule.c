// SPDX-License-Identifier: GPL-2.0
/* Makes a rule from its options: the checks across them, and the defaults. */
#include "rule.h"

#include "carrier.h"

/*
 * The default window is B / 128 packets: B covers twice the skew, and frames have 64 bytes or more.
 */
#define BUFFER_PER_WINDOW 128
#define USUAL_COUNT	  64ULL
/* In bytes: more than a sender with the usual socket buffers has in flight. */
#define MIN_TCP_WINDOW (16ULL << 20)

static void init_field(struct reseq_field *field, u16 offset, u32 bits, bool little_endian)
{
	if (!bits)
		return;
	field->mask = U64_MAX >> (64 - bits);
	field->offset = offset;
	field->size = (bits + 7) / 8;
	field->shift = 64 - 8 * field->size;
	field->little_endian = little_endian;
}

static const char *init_raw(struct reseq_rule *rule, const struct reseq_options *options)
{
	static const u32 below_base[] = {
		[TC_RESEQ_BASE_ETH] = RESEQ_KEY_MACS | RESEQ_KEY_VLANS | RESEQ_KEY_TYPE,
		[TC_RESEQ_BASE_IP] = RESEQ_KEY_IPS | RESEQ_KEY_TYPE,
		[TC_RESEQ_BASE_UDP] = RESEQ_KEY_TUPLE,
	};
	u64 needed = RESEQ_OPTION(RAW_BASE) | RESEQ_OPTION(RAW_OFFSET) | RESEQ_OPTION(RAW_BITS);
	bool little_endian = reseq_option(options, TCA_RESEQ_RAW_LE, false);
	u64 match_mask = reseq_option(options, TCA_RESEQ_RAW_MATCH_MASK, 0);
	struct reseq_raw *raw = &rule->raw;

	if ((options->given & needed) != needed)
		return "seq raw needs base, offset and bits";
	raw->base = options->value[TCA_RESEQ_RAW_BASE];
	raw->any_type = !reseq_option_given(options, TCA_RESEQ_RAW_TYPE);
	/*
	 * By default ARP and ICMPv6 are left out. If they were discarded as duplicates, the link
	 * would stop working.
	 */
	raw->type = reseq_option(options, TCA_RESEQ_RAW_TYPE,
				 raw->base == TC_RESEQ_BASE_ETH ? ETH_P_ARP : RESEQ_PROTO_ICMPV6);
	init_field(&raw->number, options->value[TCA_RESEQ_RAW_OFFSET],
		   options->value[TCA_RESEQ_RAW_BITS], little_endian);
	init_field(&raw->id, reseq_option(options, TCA_RESEQ_RAW_ID_OFFSET, 0),
		   8 * reseq_option(options, TCA_RESEQ_RAW_ID_BYTES, 0), false);
	init_field(&raw->match, reseq_option(options, TCA_RESEQ_RAW_MATCH_OFFSET, 0),
		   8 * reseq_option(options, TCA_RESEQ_RAW_MATCH_BYTES, 0), false);
	init_field(&raw->count, reseq_option(options, TCA_RESEQ_RAW_COUNT_OFFSET, 0),
		   reseq_option(options, TCA_RESEQ_RAW_COUNT_BITS, 0), little_endian);
	raw->match_value = reseq_option(options, TCA_RESEQ_RAW_MATCH_VALUE, 0);
	raw->step = reseq_option(options, TCA_RESEQ_RAW_STEP, !!raw->count.size);
	raw->has_more_fields = raw->match.size || raw->id.size || raw->step;
	if (raw->match_value & ~match_mask)
		return "match has bits outside its mask, so no packet would match";
	if (match_mask & ~raw->match.mask)
		return "match's mask is longer than its field";
	raw->match.mask = match_mask;
	if (raw->base == TC_RESEQ_BASE_UDP && !raw->any_type)
		return "base udp takes port, not type";
	if (raw->base == TC_RESEQ_BASE_IP && raw->type > 0xff)
		return "with base ip, type is an IP protocol: at most 255";
	rule->key_fields = below_base[raw->base] | (raw->id.size ? RESEQ_KEY_ID : 0);
	return NULL;
}

static const char *init_ports(struct reseq_rule *rule, const struct reseq_options *options)
{
	const struct reseq_carrier *carrier = rule->carrier;
	struct reseq_port_range ports[TC_RESEQ_MAX_PORTS];
	u32 count = reseq_options_ports(options, ports);

	if (!count) {
		rule->port_min = carrier->port;
		rule->port_max = carrier->port ?: U16_MAX;
		return carrier->needs_port ? "nothing marks this carrier's packets: give its port" :
					     NULL;
	}
	if (!(rule->key_fields & RESEQ_KEY_PORTS) && rule->base != TC_RESEQ_BASE_UDP &&
	    !carrier->port)
		return "port is only for carriers in UDP, and for tcp";
	rule->port_min = ports[0].min;
	rule->port_max = ports[0].max;
	rule->more_port_count = count - 1;
	memcpy(rule->more_ports, ports + 1, (count - 1) * sizeof(*ports));
	return NULL;
}

static const char *init_key(struct reseq_rule *rule, const struct reseq_options *options,
			    u32 id_fields)
{
	u64 key = reseq_option(options, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO);

	if (key == TC_RESEQ_KEY_ID && !id_fields)
		return "this carrier has no stream id: use key auto or key none";
	if (key == TC_RESEQ_KEY_ID || key == TC_RESEQ_KEY_NONE)
		rule->key_fields = key == TC_RESEQ_KEY_ID ? id_fields : 0;
	/*
	 * Copies that are delivered alike must be one flow, or the application would get them
	 * all. A path with a destination of its own usually has its own source and ports too.
	 */
	if (rule->deliver_as.has_vlan)
		rule->key_fields &= ~RESEQ_KEY_VLANS;
	if (rule->deliver_as.address_size)
		rule->key_fields &= ~(RESEQ_KEY_TUPLE | RESEQ_KEY_DST_MAC);
	if (key == TC_RESEQ_KEY_SOURCE)
		rule->key_fields |=
			rule->base == TC_RESEQ_BASE_ETH ? RESEQ_KEY_SRC_MAC : RESEQ_KEY_SRC_IP;
	rule->seeks_talkers = rule->carrier == &reseq_carriers[RESEQ_CARRIER_RTAG] &&
			      key != TC_RESEQ_KEY_SOURCE &&
			      rule->path_by != TC_RESEQ_PATH_BY_SOURCE;
	return NULL;
}

static const char *init_match(struct reseq_rule *rule, const struct reseq_options *options)
{
	const struct reseq_carrier *carrier = rule->carrier;
	u32 id_fields = carrier->id_fields;
	const char *complaint;

	rule->base = carrier->base;
	rule->key_fields = carrier->key_fields;
	if (carrier == &reseq_carriers[RESEQ_CARRIER_RAW]) {
		complaint = init_raw(rule, options);
		if (complaint)
			return complaint;
		id_fields = rule->key_fields & RESEQ_KEY_ID;
		rule->base = rule->raw.base;
	} else if (options->given & RESEQ_RAW_OPTIONS) {
		return "base, type, offset, bits, le, id, match, step and count are only for seq raw";
	}

	complaint = init_ports(rule, options);
	if (complaint)
		return complaint;

	rule->untag = reseq_option(options, TCA_RESEQ_UNTAG, false);
	if (rule->untag && carrier != &reseq_carriers[RESEQ_CARRIER_RTAG])
		return "untag is only for seq rtag";

	complaint = reseq_init_endpoints(rule, options) ?: init_key(rule, options, id_fields);
	rule->edits = rule->untag || rule->has_deliver_as;
	return complaint;
}

u32 reseq_window_for(const struct reseq_rule *rule, u32 packets)
{
	u64 quarter = (rule->max_number - 3) / 4 + 1;
	u64 window = (u64)max_t(u32, packets, RESEQ_MIN_DEFAULT_WINDOW) * rule->stride;

	return min3(window, quarter, (u64)U32_MAX);
}

static u32 stride_of(const struct reseq_rule *rule)
{
	/* A field that counts a packet's messages is mostly far wider than it needs to be. */
	u32 count = min_t(u64, rule->raw.count.mask, USUAL_COUNT) ?: 1;

	return min_t(u32, count * rule->raw.step, U16_MAX) ?: rule->carrier->stride ?: 1;
}

static const char *init_numbers(struct reseq_rule *rule, const struct reseq_options *options)
{
	u64 largest = rule->raw.number.mask ?: U64_MAX >> (64 - rule->carrier->bits);
	u32 window = rule->buffer / BUFFER_PER_WINDOW;

	rule->stride = stride_of(rule);
	if (rule->carrier->takes_no_modulus && reseq_option_given(options, TCA_RESEQ_MODULUS))
		return "this carrier's numbers start again by themselves, so it takes no modulus";
	rule->renumbers =
		rule->carrier->renumber && !reseq_option_given(options, TCA_RESEQ_MODULUS);
	rule->max_number = largest - rule->carrier->skips_zero;
	if (reseq_option_given(options, TCA_RESEQ_MODULUS))
		rule->max_number = options->value[TCA_RESEQ_MODULUS] - 1;
	if (rule->max_number > largest)
		return "modulus is larger than this carrier's numbers";
	if (rule->raw.step > rule->max_number / 4 + 1)
		return "step must be at most a quarter of the numbers";
	if (rule->max_number & (rule->max_number + 1))
		rule->modulus = rule->max_number + 1;
	/*
	 * Half of all numbers count as ahead of N. For 64 bits it is a quarter, so that two
	 * extended numbers can still be compared.
	 */
	rule->max_ahead = min((rule->max_number - 1) / 2 + 1, BIT_ULL(62));

	if (rule->carrier->counts_bytes && rule->max_number != largest)
		return "seq tcp takes no modulus";

	/* A SYN says where its connection starts, and must not wait. */
	rule->start = rule->carrier->counts_bytes ?
			      TC_RESEQ_START_FIRST :
			      reseq_option(options, TCA_RESEQ_START, TC_RESEQ_START_WAIT);
	rule->start_number = reseq_option(options, TCA_RESEQ_START_NUMBER, 0);
	if (rule->start_number > rule->max_number + rule->carrier->skips_zero)
		return "start is larger than this carrier's numbers";

	if (rule->carrier->counts_bytes)
		window = max(2ULL * rule->buffer, MIN_TCP_WINDOW);
	rule->window = reseq_option(options, TCA_RESEQ_WINDOW, reseq_window_for(rule, window));
	if (rule->window > rule->max_number / 2)
		return "window must be less than half of this carrier's numbers";
	return NULL;
}

static const char *check_path(const struct reseq_rule *rule, const struct reseq_path_id *id)
{
	if (id->type == TCA_RESEQ_PATH_DEV)
		return rule->path_by == TC_RESEQ_PATH_BY_DEV ? NULL :
							       "path DEVICE needs path_by dev";
	if (id->type == TCA_RESEQ_PATH_VLAN) {
		if (id->number > RESEQ_VLAN_ID_MASK)
			return "a path's VLAN must be at most 4095";
		return rule->path_by == TC_RESEQ_PATH_BY_VLAN ? NULL :
								"path VLAN needs path_by vlan";
	}
	if (rule->path_by != TC_RESEQ_PATH_BY_SOURCE &&
	    rule->path_by != TC_RESEQ_PATH_BY_DESTINATION)
		return "path ADDRESS needs path_by source or path_by destination";
	if (rule->base == TC_RESEQ_BASE_ETH)
		return id->size == ETH_ALEN ? NULL : "this carrier's paths have MAC addresses";
	return id->size == RESEQ_IPV4_LEN || id->size == RESEQ_IPV6_LEN ?
		       NULL :
		       "this carrier's paths have IP addresses";
}

static const char *init_paths(struct reseq_rule *rule, const struct reseq_options *options)
{
	const char *complaint = NULL;

	rule->paths = reseq_option(options, TCA_RESEQ_PATHS, 0);
	rule->least_timeout = reseq_option(options, TCA_RESEQ_ADAPT, 0);
	if (rule->least_timeout > rule->timeout)
		return "adapt is the least timeout, and must be at most timeout";
	rule->path_timeout_count = reseq_option(options, TCA_RESEQ_PATH_TIMEOUTS, 0);
	for (u32 i = 0; i < rule->path_timeout_count && !complaint; i++) {
		rule->path_timeouts[i] = options->path_timeouts[i];
		if (rule->path_timeouts[i].timeout > rule->timeout)
			return "a path's timeout must be at most timeout, which is the ceiling";
		complaint = check_path(rule, &rule->path_timeouts[i].id);
	}
	rule->observes_paths = rule->paths || rule->path_by || rule->least_timeout;
	return complaint;
}

static const char *init_release(struct reseq_rule *rule, const struct reseq_options *options)
{
	const char *complaint = NULL;

	rule->pace = reseq_option(options, TCA_RESEQ_PACE, 0);
	if (rule->pace && rule->pace <= TC_RESEQ_PACE_UNIT)
		return "pace must be above 1, or the flow would never catch up";
	rule->rate = reseq_option(options, TCA_RESEQ_REGULATE_RATE, 0);
	rule->burst = reseq_option(options, TCA_RESEQ_REGULATE_BURST, 0);
	if (!rule->rate != !rule->burst)
		return "regulate needs a rate and a burst above zero";
	rule->path_delay_count = reseq_option(options, TCA_RESEQ_PATH_DELAYS, 0);
	for (u32 i = 0; i < rule->path_delay_count && !complaint; i++) {
		rule->path_delays[i] = options->path_delays[i];
		if (rule->path_delays[i].timeout > RESEQ_MAX_TIMEOUT)
			return "a path's delay must be at most an hour";
		complaint = check_path(rule, &rule->path_delays[i].id);
	}
	rule->times_release =
		rule->pace || rule->rate || rule->path_delay_count || rule->carrier->counts_bytes;

	/* No packet waits for longer than max_hold, not even for a missing one. */
	rule->max_hold = reseq_option(options, TCA_RESEQ_MAX_HOLD, rule->timeout);
	rule->timeout = min(rule->timeout, rule->max_hold);
	return complaint;
}

static const char *init_discards(struct reseq_rule *rule, const struct reseq_options *options)
{
	rule->never_drop = reseq_option(options, TCA_RESEQ_DROP, rule->carrier->never_drop);
	rule->late_pass =
		rule->never_drop || reseq_option(options, TCA_RESEQ_LATE, rule->carrier->late_pass);
	rule->overflow_flush = rule->never_drop || reseq_option(options, TCA_RESEQ_OVERFLOW, 0);
	rule->follow_strays = reseq_option(options, TCA_RESEQ_STRAYS, 0);
	if (rule->carrier->counts_bytes && !rule->never_drop)
		return "seq tcp cannot tell copies from retransmissions, so it needs drop never";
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
	rule->path_by = reseq_options_path_by(options);
	rule->idle =
		reseq_option(options, TCA_RESEQ_IDLE, max(2 * rule->timeout, (u64)NSEC_PER_SEC));
	complaint = init_match(rule, options) ?: init_numbers(rule, options);
	complaint = complaint ?: init_discards(rule, options) ?: init_paths(rule, options);
	rule->needs_all_stages = rule->observes_paths || rule->seeks_talkers || rule->renumbers ||
				 rule->carrier->counts_bytes;
	return complaint ?: init_release(rule, options);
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
	if (rule->never_drop)
		reseq_option_set(options, TCA_RESEQ_DROP, TC_RESEQ_DROP_NEVER);
	if (rule->path_by)
		reseq_option_set(options, TCA_RESEQ_PATH_BY, rule->path_by);
}

bool reseq_rule_same_flows(const struct reseq_rule *old, const struct reseq_rule *rule)
{
	return old->carrier == rule->carrier && old->key_fields == rule->key_fields &&
	       old->max_number == rule->max_number && old->renumbers == rule->renumbers &&
	       !memcmp(&old->raw, &rule->raw, sizeof(rule->raw));
}
