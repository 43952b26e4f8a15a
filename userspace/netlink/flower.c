// SPDX-License-Identifier: GPL-2.0
#include "netlink/flower.h"

#include <arpa/inet.h>
#include <linux/pkt_cls.h>

/* The bits of a variant */
enum {
	SOURCE_PORT = 1 << 0,
	IPV6 = 1 << 1,
	TAGGED = 1 << 2,
};

static const struct address_key {
	u8 size;
	bool is_source;
	int value, mask;
} address_keys[] = {
	{ ETH_ALEN, true, TCA_FLOWER_KEY_ETH_SRC, TCA_FLOWER_KEY_ETH_SRC_MASK },
	{ ETH_ALEN, false, TCA_FLOWER_KEY_ETH_DST, TCA_FLOWER_KEY_ETH_DST_MASK },
	{ RESEQ_IPV4_LEN, true, TCA_FLOWER_KEY_IPV4_SRC, TCA_FLOWER_KEY_IPV4_SRC_MASK },
	{ RESEQ_IPV4_LEN, false, TCA_FLOWER_KEY_IPV4_DST, TCA_FLOWER_KEY_IPV4_DST_MASK },
	{ RESEQ_IPV6_LEN, true, TCA_FLOWER_KEY_IPV6_SRC, TCA_FLOWER_KEY_IPV6_SRC_MASK },
	{ RESEQ_IPV6_LEN, false, TCA_FLOWER_KEY_IPV6_DST, TCA_FLOWER_KEY_IPV6_DST_MASK },
};

/* By a variant's SOURCE_PORT bit */
static const struct port_key {
	int single, low, high;
	const char *word;
} port_keys[] = {
	{ TCA_FLOWER_KEY_UDP_DST, TCA_FLOWER_KEY_PORT_DST_MIN, TCA_FLOWER_KEY_PORT_DST_MAX,
	  "dst_port" },
	{ TCA_FLOWER_KEY_UDP_SRC, TCA_FLOWER_KEY_PORT_SRC_MIN, TCA_FLOWER_KEY_PORT_SRC_MAX,
	  "src_port" },
};

static bool needs_ip(const struct selector *selector)
{
	return selector->has_port || selector_ip_size(selector);
}

static bool is_needed(const struct selector *selector, int variant)
{
	bool ipv6 = variant & IPV6;

	if (((variant & SOURCE_PORT) && !selector->has_port) ||
	    (!(variant & TAGGED) && selector->vlan))
		return false;
	/* MAC addresses alone are found under any tags, by one filter for all protocols. */
	if (!needs_ip(selector))
		return variant == (selector->vlan ? TAGGED : 0);
	return selector_ip_size(selector) != (ipv6 ? RESEQ_IPV4_LEN : RESEQ_IPV6_LEN);
}

u8 flower_variants(const struct selector *selector)
{
	u8 variants = 0;

	for (int variant = 0; variant < FLOWER_VARIANTS; variant++)
		variants |= is_needed(selector, variant) << variant;
	return variants;
}

static u16 ip_protocol(int variant)
{
	return variant & IPV6 ? ETH_P_IPV6 : ETH_P_IP;
}

struct flower_place flower_place(const struct selector *selector, u16 minor, int variant)
{
	/* The filters of one priority must be for one protocol. */
	static const u16 protocols[] = { ETH_P_ALL, ETH_P_IP, ETH_P_IPV6, ETH_P_8021Q };
	int row = variant & TAGGED ? 3 : !needs_ip(selector) ? 0 : variant & IPV6 ? 2 : 1;

	return (struct flower_place){
		.priority = 1 + selector_breadth(selector) * ARRAY_SIZE(protocols) + row,
		.protocol = protocols[row],
		.handle = minor << 4 | variant,
	};
}

static void put_addresses(struct nl_msg *message, const struct selector *selector)
{
	for (size_t i = 0; i < ARRAY_SIZE(address_keys); i++) {
		const struct address_key *key = &address_keys[i];
		const struct address_prefix *prefix =
			key->is_source ? &selector->src : &selector->dst;
		u8 mask[RESEQ_IPV6_LEN] = {};

		if (prefix->size != key->size)
			continue;
		for (int bit = 0; bit < prefix->bits; bit++)
			mask[bit / 8] |= 0x80 >> bit % 8;
		nla_put(message, key->value, key->size, prefix->bytes);
		nla_put(message, key->mask, key->size, mask);
	}
}

void flower_put(struct nl_msg *message, const struct selector *selector, int variant, u32 classid)
{
	const struct port_key *port = &port_keys[variant & SOURCE_PORT];
	u16 protocol = flower_place(selector, 0, variant).protocol;

	nla_put_u32(message, TCA_FLOWER_CLASSID, classid);
	if (protocol != ETH_P_ALL)
		nla_put_u16(message, TCA_FLOWER_KEY_ETH_TYPE, htons(protocol));
	if (selector->vlan)
		nla_put_u16(message, TCA_FLOWER_KEY_VLAN_ID, selector->vlan);
	if ((variant & TAGGED) && needs_ip(selector))
		nla_put_u16(message, TCA_FLOWER_KEY_VLAN_ETH_TYPE, htons(ip_protocol(variant)));
	put_addresses(message, selector);
	if (!selector->has_port)
		return;
	nla_put_u8(message, TCA_FLOWER_KEY_IP_PROTO, IPPROTO_UDP);
	if (selector->port_min == selector->port_max) {
		nla_put_u16(message, port->single, htons(selector->port_min));
	} else {
		nla_put_u16(message, port->low, htons(selector->port_min));
		nla_put_u16(message, port->high, htons(selector->port_max));
	}
}

static void print_address(FILE *out, const char *end, const struct address_prefix *prefix)
{
	if (prefix->size)
		fprintf(out, " %s_%s %s", end, prefix->size == ETH_ALEN ? "mac" : "ip",
			address_prefix_format(prefix).text);
}

void flower_print(FILE *out, const struct selector *selector, int variant)
{
	if (selector->vlan)
		fprintf(out, " vlan_id %u", selector->vlan);
	if ((variant & TAGGED) && needs_ip(selector))
		fprintf(out, " vlan_ethtype %s", variant & IPV6 ? "ipv6" : "ip");
	print_address(out, "src", &selector->src);
	print_address(out, "dst", &selector->dst);
	if (!selector->has_port)
		return;
	fprintf(out, " ip_proto udp %s %u", port_keys[variant & SOURCE_PORT].word,
		selector->port_min);
	if (selector->port_min < selector->port_max)
		fprintf(out, "-%u", selector->port_max);
}

static void read_addresses(struct nlattr **keys, struct selector *selector)
{
	for (size_t i = 0; i < ARRAY_SIZE(address_keys); i++) {
		const struct address_key *key = &address_keys[i];
		struct address_prefix *prefix = key->is_source ? &selector->src : &selector->dst;
		u8 mask[RESEQ_IPV6_LEN] = {};

		if (!keys[key->value])
			continue;
		*prefix = (struct address_prefix){ .size = key->size };
		nla_memcpy(prefix->bytes, keys[key->value], key->size);
		nla_memcpy(mask, keys[key->mask], key->size);
		for (int byte = 0; byte < key->size; byte++)
			prefix->bits += __builtin_popcount(mask[byte]);
	}
}

bool flower_read(const struct tcmsg *header, struct nlattr *options, struct flower_filter *filter)
{
	struct nlattr *keys[TCA_FLOWER_MAX + 1];
	struct selector *selector = &filter->selector;
	const struct port_key *port;
	struct flower_place place;

	if (nla_parse_nested(keys, TCA_FLOWER_MAX, options, NULL))
		return false;
	*filter = (struct flower_filter){
		.minor = TC_H_MIN(attribute_number(keys[TCA_FLOWER_CLASSID])),
		.variant = header->tcm_handle % FLOWER_VARIANTS,
	};
	port = &port_keys[filter->variant & SOURCE_PORT];
	selector->vlan = attribute_number(keys[TCA_FLOWER_KEY_VLAN_ID]);
	selector->has_port = keys[port->single] || keys[port->high];
	selector->port_min = ntohs(attribute_number(keys[port->single] ?: keys[port->low]));
	selector->port_max = ntohs(attribute_number(keys[port->single] ?: keys[port->high]));
	read_addresses(keys, selector);

	place = flower_place(selector, filter->minor, filter->variant);
	return header->tcm_handle == place.handle && header->tcm_info >> 16 == place.priority;
}
