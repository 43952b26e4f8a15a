/* SPDX-License-Identifier: GPL-2.0 */
/* Writes captures of numbered packets, with no help from libpcap or the parsers under test. */
#ifndef SELFTESTS_CAPTURE_MAKER_H
#define SELFTESTS_CAPTURE_MAKER_H

#include <stdio.h>

#include "common/types.h"

#define MADE_EPOCH    (1700000000 * NSEC_PER_SEC)
#define MADE_MAX_SIZE 65000

struct capture_maker {
	FILE *out;
	const char *link; /* ether (or NULL), raw, null, sll or sll2 */
	u32 vlans;
	u32 snap; /* zero for whole packets */
	bool pcapng, big_endian, microseconds, ipv6;
};

struct made_packet {
	u64 time; /* since MADE_EPOCH */
	u64 number;
	const char *carrier; /* as reseq names them; or udp or tcp, which carry @payload */
	const char *payload; /* in hexadecimal */
	u32 size;	     /* of the Ethernet frame, less VLAN tags; at least 80 */
	u32 flow;	     /* sets the source and the id */
	u32 leg;	     /* sets the source alone */
	u16 port;
	u8 interface;
	bool outgoing;
};

/* Both abort at a name that they do not know. */
void capture_begin(const struct capture_maker *maker);
void capture_add(const struct capture_maker *maker, const struct made_packet *packet);

#endif
