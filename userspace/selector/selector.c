// SPDX-License-Identifier: GPL-2.0
/* What a selector means: which packets it can match, and how it ranks among others. */
#include "selector/selector.h"

#include "core/carrier.h"

static int compare_items(enum selector_field field, const union selector_item *a,
			 const union selector_item *b)
{
	if (selector_field_is_address(field))
		return memcmp(&a->prefix, &b->prefix, sizeof(a->prefix));
	return (a->number > b->number) - (a->number < b->number);
}

bool selector_add(struct selector *selector, enum selector_field field,
		  const union selector_item *item)
{
	union selector_item *items = selector->items[field];
	u32 count = selector->counts[field], at = 0;

	while (at < count && compare_items(field, &items[at], item) < 0)
		at++;
	if (at < count && !compare_items(field, &items[at], item))
		return true;
	if (count == SELECTOR_MAX_ITEMS)
		return false;
	memmove(items + at + 1, items + at, (count - at) * sizeof(*item));
	items[at] = *item;
	selector->counts[field]++;
	return true;
}

void selector_clear(struct selector *selector, enum selector_field field)
{
	selector->counts[field] = 0;
	memset(selector->items[field], 0, sizeof(selector->items[field]));
}

bool selector_has_protocol(const struct selector *selector, u32 protocol)
{
	if (!selector->counts[SELECTOR_PROTO])
		return selector->counts[SELECTOR_PORT] && protocol == RESEQ_PROTO_UDP;
	for (u32 i = 0; i < selector->counts[SELECTOR_PROTO]; i++)
		if (selector->items[SELECTOR_PROTO][i].number == protocol)
			return true;
	return false;
}

static bool names_protocols(const struct selector *selector)
{
	return selector->counts[SELECTOR_PROTO] || selector->counts[SELECTOR_PORT];
}

bool selectors_share_protocol(const struct selector *a, const struct selector *b)
{
	if (!names_protocols(a) || !names_protocols(b))
		return true;
	for (u32 i = 0; i < a->counts[SELECTOR_PROTO]; i++)
		if (selector_has_protocol(b, a->items[SELECTOR_PROTO][i].number))
			return true;
	return !a->counts[SELECTOR_PROTO] && selector_has_protocol(b, RESEQ_PROTO_UDP);
}

void selector_take_ports(struct selector *selector, const struct reseq_options *options)
{
	struct reseq_port_range ports[TC_RESEQ_MAX_PORTS];
	u32 count = reseq_options_ports(options, ports);
	u64 carrier = reseq_option(options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);
	bool is_tcp = reseq_carriers[carrier].counts_bytes;

	selector_clear(selector, SELECTOR_PORT);
	for (u32 i = 0; i < count; i++)
		if (!ports[i].min && ports[i].max == U16_MAX)
			return;
	for (u32 i = 0; i < count; i++)
		selector_add(selector, SELECTOR_PORT,
			     &(union selector_item){ { (u32)ports[i].min << 16 | ports[i].max } });
	if (!count)
		return;
	/* Ports are UDP's by default. Leave out "proto udp", so that each rule has one selector. */
	if (is_tcp && !selector->counts[SELECTOR_PROTO])
		selector_add(selector, SELECTOR_PROTO,
			     &(union selector_item){ { RESEQ_PROTO_TCP } });
	else if (!is_tcp && selector->counts[SELECTOR_PROTO] == 1 &&
		 selector_has_protocol(selector, RESEQ_PROTO_UDP))
		selector_clear(selector, SELECTOR_PROTO);
}

u32 selector_part_count(const struct selector *selector)
{
	u32 count = 1;

	for (int field = 0; field < SELECTOR_FIELDS; field++)
		count *= selector->counts[field] ?: 1;
	return count;
}

struct selector selector_part(const struct selector *selector, u32 index)
{
	struct selector part = {};

	for (int field = 0; field < SELECTOR_FIELDS; field++) {
		u32 count = selector->counts[field];

		if (!count)
			continue;
		selector_add(&part, field, &selector->items[field][index % count]);
		index /= count;
	}
	return part;
}

static u8 ip_size(const struct selector *part, enum selector_field field)
{
	u8 size = part->items[field]->prefix.size;

	return size == ETH_ALEN ? 0 : size;
}

u8 selector_ip_size(const struct selector *part)
{
	return ip_size(part, SELECTOR_SRC) ?: ip_size(part, SELECTOR_DST);
}

const char *selector_contradiction(const struct selector *part)
{
	u32 protocol = part->items[SELECTOR_PROTO]->number;
	bool is_mpls = protocol == ETH_P_MPLS_UC || protocol == ETH_P_MPLS_MC;

	if (ip_size(part, SELECTOR_DST) && ip_size(part, SELECTOR_DST) != selector_ip_size(part))
		return "src and dst must both be IPv4, or both IPv6";
	if (part->counts[SELECTOR_PORT] && !selector_has_protocol(part, RESEQ_PROTO_UDP) &&
	    protocol != RESEQ_PROTO_TCP)
		return "only proto udp and proto tcp have ports";
	if (part->counts[SELECTOR_LABEL] &&
	    (selector_ip_size(part) || (names_protocols(part) && !is_mpls)))
		return "a label goes with no port, IP address or proto other than mpls";
	if (protocol >= ETH_P_802_3_MIN && selector_ip_size(part))
		return "a proto that is an EtherType goes with no IP address";
	return NULL;
}

static u32 address_breadth(const struct selector *selector, enum selector_field field)
{
	u32 widest = selector->counts[field] ? 0 : 8 * RESEQ_IPV6_LEN;

	for (u32 i = 0; i < selector->counts[field]; i++) {
		const struct tc_reseq_prefix *prefix = &selector->items[field][i].prefix;

		widest = max(widest, 8U * prefix->size - prefix->bits);
	}
	return widest;
}

/* Any ports come first, then a label and then a protocol, each before any address. */
static u32 protocol_breadth(const struct selector *selector)
{
	u32 ports = 0, span;

	for (u32 i = 0; i < selector->counts[SELECTOR_PORT]; i++) {
		struct reseq_port_range range =
			selector_port_range(&selector->items[SELECTOR_PORT][i]);

		ports += range.max - range.min + 1;
	}
	if (!ports)
		return selector->counts[SELECTOR_LABEL] ? 14000 :
		       selector->counts[SELECTOR_PROTO] ? 15000 :
							  16000;
	/* Wide ranges count coarsely, to fit. */
	span = min(ports - 1, (u32)U16_MAX);
	return min(span, 8192) + span / 16;
}

/*
 * These figures must never change. They set a filter's priority and handle, by which later releases
 * recognise it.
 */
u32 selector_breadth(const struct selector *selector)
{
	u32 breadth = protocol_breadth(selector) + address_breadth(selector, SELECTOR_SRC) +
		      address_breadth(selector, SELECTOR_DST) + !selector->counts[SELECTOR_VLAN];

	/* Between those steps, a longer list is broader. */
	breadth *= SELECTOR_MAX_ITEMS;
	for (int field = 0; field < SELECTOR_FIELDS; field++)
		if (field != SELECTOR_PORT && selector->counts[field])
			breadth += selector->counts[field] - 1;
	return breadth;
}

static bool share_port(const struct selector *a, const struct selector *b)
{
	for (u32 i = 0; i < a->counts[SELECTOR_PORT]; i++) {
		for (u32 j = 0; j < b->counts[SELECTOR_PORT]; j++) {
			struct reseq_port_range x =
				selector_port_range(&a->items[SELECTOR_PORT][i]);
			struct reseq_port_range y =
				selector_port_range(&b->items[SELECTOR_PORT][j]);

			if (x.min <= y.max && y.min <= x.max)
				return true;
		}
	}
	return !a->counts[SELECTOR_PORT] || !b->counts[SELECTOR_PORT];
}

bool selector_overlaps(const struct selector *a, const struct selector *b)
{
	return selectors_share_protocol(a, b) && share_port(a, b);
}
