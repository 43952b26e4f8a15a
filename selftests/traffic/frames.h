/* SPDX-License-Identifier: GPL-2.0 */
/* Packets of every carrier, laid out from the protocols' documents. */
#ifndef SELFTESTS_FRAMES_H
#define SELFTESTS_FRAMES_H

#include "common/types.h"

#define FRAME_MAX_LEN  9000
#define FRAME_MIN_ROOM 160 /* frame_build() needs this much, whatever the length */

/* From 10.0.0.1 or fd00::1, port 4000, to 10.0.0.2 or fd00::2, on add_veth's addresses. */
struct frame_spec {
	const char *carrier; /* a name of the qdisc's; "esp-udp"; or "udp", with no number */
	u64 number;
	u32 stream; /* the carrier's id; for those with none, added to a port or an address */
	u32 len;    /* raised to what the headers need */
	u16 port;   /* the destination's, if not the carrier's usual one */
	u16 mark;   /* in the payload, to tell copies apart */
	u8 vlans;   /* how many tags; their VLANs are 100 and 200 */
	bool ipv6;
	bool options; /* IPv4 options, or IPv6 extension headers */
};

/* Returns the length, or zero for an unknown carrier. */
u32 frame_build(const struct frame_spec *spec, u8 *frame);

/* Applies "ipv6", "options", "vlans=2", "len=200", "port=5004" or a carrier's name. */
void frame_spec_word(struct frame_spec *spec, const char *word);

#endif
