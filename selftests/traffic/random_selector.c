// SPDX-License-Identifier: GPL-2.0
#include "traffic/random_selector.h"

#include <stdio.h>

#include "traffic/random.h"

#define one_of(seed, array) (array)[random_below(seed, ARRAY_SIZE(array))]

/* Around a power of two, where a range lies in two of the classifier's blocks */
static u16 random_port(u64 *seed)
{
	return 8192 - 40 + random_below(seed, 80);
}

static int print_item(char *out, u64 *seed, enum selector_field field)
{
	static const char *const protocols[] = { "udp", "tcp", "gre", "icmp", "mpls", "rtag" };
	static const char *const addresses[] = {
		"10.0.0.1",  "10.0.0.2", "10.0.2.0/23", "10.0.1.0/24",	     "10.0.0.0/8",
		"fd00::/31", "fd00::2",	 "fd00:3::1",	"02:00:00:00:00:01", "02:00:00:00:00:02",
	};
	u16 port = random_port(seed);

	switch (field) {
	case SELECTOR_PROTO:
		return sprintf(out, ",%s", one_of(seed, protocols));
	case SELECTOR_PORT:
		return sprintf(out, ",%u-%llu", port,
			       port + random_below(seed, BIT(random_below(seed, 6))));
	case SELECTOR_VLAN:
		return sprintf(out, ",%llu", 100 + random_below(seed, 4));
	case SELECTOR_LABEL:
		return sprintf(out, ",%llu", 1 + random_below(seed, 4));
	default:
		return sprintf(out, ",%s", one_of(seed, addresses));
	}
}

struct selector random_selector(u64 *seed)
{
	for (;;) {
		struct selector selector = {};
		struct error error;
		int err = 0;

		for (int lists = 0; lists < 3; lists++) {
			enum selector_field field = random_below(seed, SELECTOR_FIELDS);
			char list[128], *end = list;

			for (u64 items = 1 + random_below(seed, 3); items; items--)
				end += print_item(end, seed, field);
			err |= selector_set(&selector, selector_words[field], list + 1, &error);
		}
		if (!err && !selector_check(&selector, &(struct reseq_options){}, &error))
			return selector;
	}
}

struct frame_spec random_frame(u64 *seed)
{
	static const char *const carriers[] = { "rtp", "rtp",  "rtp", "tcp",
						"gre", "icmp", "pw",  "rtag" };
	struct frame_spec spec = { .carrier = one_of(seed, carriers) };

	spec.stream = 1 + random_below(seed, 4);
	spec.port = random_port(seed);
	spec.vlans = random_below(seed, 3);
	spec.vlan = spec.vlans ? 100 + random_below(seed, 4) : 0;
	spec.leg = random_below(seed, 4);
	spec.ipv6 = random_below(seed, 2);
	spec.options = random_below(seed, 2);
	spec.reply = random_below(seed, 2);
	return spec;
}
