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
	enum selector_field field;
	int value, mask;
} address_keys[] = {
	{ ETH_ALEN, SELECTOR_SRC, TCA_FLOWER_KEY_ETH_SRC, TCA_FLOWER_KEY_ETH_SRC_MASK },
	{ ETH_ALEN, SELECTOR_DST, TCA_FLOWER_KEY_ETH_DST, TCA_FLOWER_KEY_ETH_DST_MASK },
	{ RESEQ_IPV4_LEN, SELECTOR_SRC, TCA_FLOWER_KEY_IPV4_SRC, TCA_FLOWER_KEY_IPV4_SRC_MASK },
	{ RESEQ_IPV4_LEN, SELECTOR_DST, TCA_FLOWER_KEY_IPV4_DST, TCA_FLOWER_KEY_IPV4_DST_MASK },
	{ RESEQ_IPV6_LEN, SELECTOR_SRC, TCA_FLOWER_KEY_IPV6_SRC, TCA_FLOWER_KEY_IPV6_SRC_MASK },
	{ RESEQ_IPV6_LEN, SELECTOR_DST, TCA_FLOWER_KEY_IPV6_DST, TCA_FLOWER_KEY_IPV6_DST_MASK },
};

/* By a variant's SOURCE_PORT bit */
static const struct port_key {
	int udp, tcp, low, high;
	const char *word;
} port_keys[] = {
	{ TCA_FLOWER_KEY_UDP_DST, TCA_FLOWER_KEY_TCP_DST, TCA_FLOWER_KEY_PORT_DST_MIN,
	  TCA_FLOWER_KEY_PORT_DST_MAX, "dst_port" },
	{ TCA_FLOWER_KEY_UDP_SRC, TCA_FLOWER_KEY_TCP_SRC, TCA_FLOWER_KEY_PORT_SRC_MIN,
	  TCA_FLOWER_KEY_PORT_SRC_MAX, "src_port" },
};

/* Zero for any. */
static u8 ip_protocol(const struct selector *part)
{
	u32 protocol = part->items[SELECTOR_PROTO]->number;

	if (selector_has_protocol(part, IPPROTO_UDP))
		return IPPROTO_UDP;
	return protocol < ETH_P_802_3_MIN ? protocol : 0;
}

static bool needs_ip(const struct selector *part)
{
	return ip_protocol(part) || selector_ip_size(part);
}

/* What follows any tag. Zero for any. */
static u16 ethertype(const struct selector *part, int variant)
{
	if (needs_ip(part))
		return variant & IPV6 ? ETH_P_IPV6 : ETH_P_IP;
	if (part->counts[SELECTOR_PROTO])
		return part->items[SELECTOR_PROTO]->number;
	return part->counts[SELECTOR_LABEL] ? ETH_P_MPLS_UC : 0;
}

static bool is_needed(const struct selector *part, int variant)
{
	bool ipv6 = variant & IPV6, has_vlan = part->counts[SELECTOR_VLAN];

	if (((variant & SOURCE_PORT) && !part->counts[SELECTOR_PORT]) ||
	    (!(variant & TAGGED) && has_vlan))
		return false;
	/* MAC addresses alone are found under any tags, by one filter for all protocols. */
	if (!ethertype(part, variant))
		return variant == (has_vlan ? TAGGED : 0);
	if (!needs_ip(part))
		return !ipv6;
	return selector_ip_size(part) != (ipv6 ? RESEQ_IPV4_LEN : RESEQ_IPV6_LEN);
}

u8 flower_variants(const struct selector *part)
{
	u8 variants = 0;

	for (int variant = 0; variant < FLOWER_VARIANTS; variant++)
		variants |= is_needed(part, variant) << variant;
	return selector_contradiction(part) ? 0 : variants;
}

u16 flower_protocol(const struct selector *part, int variant)
{
	if (variant & TAGGED)
		return ETH_P_8021Q;
	return ethertype(part, variant) ?: ETH_P_ALL;
}

struct short_text flower_protocol_name(u16 protocol)
{
	struct short_text out;

	switch (protocol) {
	case ETH_P_ALL:
		return (struct short_text){ "all" };
	case ETH_P_IP:
		return (struct short_text){ "ip" };
	case ETH_P_IPV6:
		return (struct short_text){ "ipv6" };
	case ETH_P_8021Q:
		return (struct short_text){ "802.1Q" };
	}
	snprintf(out.text, sizeof(out.text), "%#x", protocol);
	return out;
}

static void put_addresses(struct nl_msg *message, const struct selector *part)
{
	for (size_t i = 0; i < ARRAY_SIZE(address_keys); i++) {
		const struct address_key *key = &address_keys[i];
		const struct tc_reseq_prefix *prefix = &part->items[key->field]->prefix;
		u8 mask[RESEQ_IPV6_LEN] = {};

		if (prefix->size != key->size)
			continue;
		for (int bit = 0; bit < prefix->bits; bit++)
			mask[bit / 8] |= 0x80 >> bit % 8;
		nla_put(message, key->value, key->size, prefix->bytes);
		nla_put(message, key->mask, key->size, mask);
	}
}

static void put_ports(struct nl_msg *message, const struct selector *part, int variant)
{
	struct reseq_port_range range = selector_port_range(part->items[SELECTOR_PORT]);
	const struct port_key *key = &port_keys[variant & SOURCE_PORT];

	if (range.min == range.max) {
		nla_put_u16(message, ip_protocol(part) == IPPROTO_TCP ? key->tcp : key->udp,
			    htons(range.min));
	} else {
		nla_put_u16(message, key->low, htons(range.min));
		nla_put_u16(message, key->high, htons(range.max));
	}
}

void flower_put(struct nl_msg *message, const struct selector *part, int variant, u32 classid)
{
	u16 protocol = flower_protocol(part, variant);

	if (classid)
		nla_put_u32(message, TCA_FLOWER_CLASSID, classid);
	if (protocol != ETH_P_ALL)
		nla_put_u16(message, TCA_FLOWER_KEY_ETH_TYPE, htons(protocol));
	if (part->counts[SELECTOR_VLAN])
		nla_put_u16(message, TCA_FLOWER_KEY_VLAN_ID, part->items[SELECTOR_VLAN]->number);
	if ((variant & TAGGED) && ethertype(part, variant))
		nla_put_u16(message, TCA_FLOWER_KEY_VLAN_ETH_TYPE, htons(ethertype(part, variant)));
	put_addresses(message, part);
	if (ip_protocol(part))
		nla_put_u8(message, TCA_FLOWER_KEY_IP_PROTO, ip_protocol(part));
	if (part->counts[SELECTOR_PORT])
		put_ports(message, part, variant);
}

void flower_print(FILE *out, const struct selector *part, int variant)
{
	u8 protocol = ip_protocol(part);

	if (part->counts[SELECTOR_VLAN])
		fprintf(out, " vlan_id %u", part->items[SELECTOR_VLAN]->number);
	if ((variant & TAGGED) && ethertype(part, variant))
		fprintf(out, " vlan_ethtype %s",
			flower_protocol_name(ethertype(part, variant)).text);
	for (int field = SELECTOR_SRC; field <= SELECTOR_DST; field++)
		if (part->counts[field])
			fprintf(out, " %s_%s %s", selector_words[field],
				part->items[field]->prefix.size == ETH_ALEN ? "mac" : "ip",
				selector_format_list(part, field).text);
	if (protocol == IPPROTO_UDP || protocol == IPPROTO_TCP)
		fprintf(out, " ip_proto %s", protocol == IPPROTO_UDP ? "udp" : "tcp");
	else if (protocol)
		fprintf(out, " ip_proto %#x", protocol);
	if (part->counts[SELECTOR_PORT])
		fprintf(out, " %s %s", port_keys[variant & SOURCE_PORT].word,
			selector_format_list(part, SELECTOR_PORT).text);
}

static void read_addresses(struct nlattr **keys, struct selector *part)
{
	for (size_t i = 0; i < ARRAY_SIZE(address_keys); i++) {
		const struct address_key *key = &address_keys[i];
		union selector_item item = {};
		u8 mask[RESEQ_IPV6_LEN] = {};

		if (!keys[key->value])
			continue;
		item.prefix.size = key->size;
		nla_memcpy(item.prefix.bytes, keys[key->value], key->size);
		nla_memcpy(mask, keys[key->mask], key->size);
		for (int byte = 0; byte < key->size; byte++)
			item.prefix.bits += __builtin_popcount(mask[byte]);
		selector_add(part, key->field, &item);
	}
}

bool flower_read(struct nlattr *options, int variant, struct selector *part, u32 *classid)
{
	const struct port_key *port = &port_keys[variant & SOURCE_PORT];
	struct nlattr *keys[TCA_FLOWER_MAX + 1];
	u32 vlan, low, high;

	if (nla_parse_nested(keys, TCA_FLOWER_MAX, options, NULL))
		return false;
	*part = (struct selector){};
	*classid = attribute_number(keys[TCA_FLOWER_CLASSID]);
	vlan = attribute_number(keys[TCA_FLOWER_KEY_VLAN_ID]);
	low = ntohs(attribute_number(keys[port->udp] ?: keys[port->low]));
	high = ntohs(attribute_number(keys[port->udp] ?: keys[port->high]));
	if (vlan)
		selector_add(part, SELECTOR_VLAN, &(union selector_item){ { vlan } });
	if (keys[port->udp] || keys[port->high])
		selector_add(part, SELECTOR_PORT, &(union selector_item){ { low << 16 | high } });
	read_addresses(keys, part);
	return true;
}
