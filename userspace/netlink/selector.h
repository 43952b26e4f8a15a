/* SPDX-License-Identifier: GPL-2.0 */
/* The traffic that a rule is for. On one device, it is also the rule's name. */
#ifndef RESEQ_NETLINK_SELECTOR_H
#define RESEQ_NETLINK_SELECTOR_H

#include "common/error.h"
#include "core/key.h"
#include "core/options.h"
#include "text/json.h"

/* Bits past the prefix are zero. */
struct address_prefix {
	u8 size; /* of an IPv4, MAC or IPv6 address; zero for any */
	u8 bits;
	u8 bytes[RESEQ_IPV6_LEN];
};

/* All zeros is all traffic. It has no padding, so that it compares as memory. */
struct selector {
	struct address_prefix src, dst;
	u16 vlan;
	u16 has_port;
	u16 port_min, port_max; /* UDP, at either end */
};

/* @name is "src", "dst" or "vlan". */
int selector_set(struct selector *selector, const char *name, const char *value,
		 struct error *error);

void selector_take_ports(struct selector *selector, const struct reseq_options *options);

/* What a rule takes by its own options, with no filter before it. */
struct selector selector_of_options(const struct reseq_options *options);

static inline bool selector_equal(const struct selector *a, const struct selector *b)
{
	return !memcmp(a, b, sizeof(*a));
}

static inline bool selector_is_empty(const struct selector *selector)
{
	return selector_equal(selector, &(struct selector){});
}

/* The size of its IP addresses, or zero if it has none. */
u8 selector_ip_size(const struct selector *selector);

/* Below 2^14, and lower for a selector that lies within another. */
u16 selector_breadth(const struct selector *selector);

struct selector_text {
	char text[160];
};

/* "port 5004 dst 10.0.0.0/8 vlan 7", or "all traffic". */
struct selector_text selector_format(const struct selector *selector);
struct selector_text address_prefix_format(const struct address_prefix *prefix);
json_t *selector_json(const struct selector *selector);

#endif
