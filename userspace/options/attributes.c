// SPDX-License-Identifier: GPL-2.0
#include "options/attributes.h"

#include <linux/rtnetlink.h>
#include <stdio.h>

static void put(struct options_payload *payload, int type, const void *value, size_t size)
{
	struct rtattr *attribute = (struct rtattr *)(payload->data + payload->len);

	attribute->rta_type = type;
	attribute->rta_len = RTA_LENGTH(size);
	memcpy(RTA_DATA(attribute), value, size);
	payload->len += RTA_SPACE(size);
}

void options_encode(const struct reseq_options *options, struct options_payload *payload)
{
	memset(payload, 0, sizeof(*payload));
	for (int type = 0; type <= TCA_RESEQ_MAX; type++) {
		u64 wide = reseq_option(options, type, 0);
		u32 narrow = wide;

		if (!reseq_option_given(options, type))
			continue;
		if (type == TCA_RESEQ_CARRIER)
			put(payload, type, reseq_carriers[wide].name,
			    strlen(reseq_carriers[wide].name) + 1);
		else if (reseq_option_is_wide(type))
			put(payload, type, &wide, sizeof(wide));
		else
			put(payload, type, &narrow, sizeof(narrow));
	}
}

static void index_attributes(const struct rtattr **table, int highest, const void *payload, int len)
{
	for (const struct rtattr *at = payload; RTA_OK(at, len); at = RTA_NEXT(at, len))
		if ((at->rta_type & NLA_TYPE_MASK) <= highest)
			table[at->rta_type & NLA_TYPE_MASK] = at;
}

/* Zero if it is absent, or of no number's size. */
static u64 get_number(const struct rtattr *attribute)
{
	size_t size = attribute ? RTA_PAYLOAD(attribute) : 0;

	if (size > sizeof(u64) || !size)
		return 0;
	return read_number(RTA_DATA(attribute), size, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
}

static void get_string(const struct rtattr *attribute, char *text, size_t size)
{
	if (attribute)
		snprintf(text, size, "%.*s", (int)RTA_PAYLOAD(attribute),
			 (const char *)RTA_DATA(attribute));
}

static u8 get_address(const struct rtattr *attribute, u8 *address)
{
	if (!attribute || RTA_PAYLOAD(attribute) > RESEQ_IPV6_LEN)
		return 0;
	memcpy(address, RTA_DATA(attribute), RTA_PAYLOAD(attribute));
	return RTA_PAYLOAD(attribute);
}

void options_decode(const void *payload, int len, struct reseq_options *options)
{
	const struct rtattr *table[TCA_RESEQ_MAX + 1] = {};
	char carrier[16] = "";

	*options = (struct reseq_options){};
	index_attributes(table, TCA_RESEQ_MAX, payload, len);
	for (int type = TCA_RESEQ_PAD + 1; type <= TCA_RESEQ_MAX; type++)
		if (table[type] && type != TCA_RESEQ_CARRIER)
			reseq_option_set(options, type, get_number(table[type]));
	get_string(table[TCA_RESEQ_CARRIER], carrier, sizeof(carrier));
	if (reseq_carrier_find(carrier) >= 0)
		reseq_option_set(options, TCA_RESEQ_CARRIER, reseq_carrier_find(carrier));
}

static void identity_decode(const struct rtattr *nest, struct flow_identity *identity)
{
	const struct rtattr *table[TCA_RESEQ_FLOW_MAX + 1] = {};
	struct reseq_key_parts *key = &identity->key;

	index_attributes(table, TCA_RESEQ_FLOW_MAX, RTA_DATA(nest), RTA_PAYLOAD(nest));
	*identity = (struct flow_identity){ .rule = get_number(table[TCA_RESEQ_FLOW_RULE]) };
	get_string(table[TCA_RESEQ_FLOW_CARRIER], identity->carrier, sizeof(identity->carrier));
	key->src_len = get_address(table[TCA_RESEQ_FLOW_SRC], key->src);
	key->dst_len = get_address(table[TCA_RESEQ_FLOW_DST], key->dst);
	key->has_ports = table[TCA_RESEQ_FLOW_DST_PORT];
	key->src_port = get_number(table[TCA_RESEQ_FLOW_SRC_PORT]);
	key->dst_port = get_number(table[TCA_RESEQ_FLOW_DST_PORT]);
	key->vlan = get_number(table[TCA_RESEQ_FLOW_VLAN]);
	key->inner_vlan = get_number(table[TCA_RESEQ_FLOW_INNER_VLAN]);
	key->has_type = table[TCA_RESEQ_FLOW_TYPE];
	key->type = get_number(table[TCA_RESEQ_FLOW_TYPE]);
	key->has_id = table[TCA_RESEQ_FLOW_ID];
	key->id = get_number(table[TCA_RESEQ_FLOW_ID]);
}

bool stats_decode(const void *payload, int len, struct reseq_stats *stats,
		  struct flow_identity *identity)
{
	const struct rtattr *table[TCA_RESEQ_STATS_MAX + 1] = {};

	*stats = (struct reseq_stats){};
	index_attributes(table, TCA_RESEQ_STATS_MAX, payload, len);
	for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++)
		if (table[type] && stat_names[type])
			reseq_stat_set(stats, type, get_number(table[type]));
	if (table[TCA_RESEQ_STATS_FLOW])
		identity_decode(table[TCA_RESEQ_STATS_FLOW], identity);
	return table[TCA_RESEQ_STATS_FLOW];
}
