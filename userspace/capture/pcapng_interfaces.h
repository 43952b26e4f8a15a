/* SPDX-License-Identifier: GPL-2.0 */
/*
 * libpcap does not say which interface a packet of a pcapng file came by. This watches the
 * bytes on their way to it, and notes that much. Finding fault with them is left to libpcap.
 */
#ifndef RESEQ_CAPTURE_PCAPNG_INTERFACES_H
#define RESEQ_CAPTURE_PCAPNG_INTERFACES_H

#include <net/if.h>

#include "common/types.h"

#define PCAPNG_MAGIC "\n\r\r\n"

/* Starts as zeros. */
struct pcapng_interfaces {
	/* The block that is passing */
	u8 head[256];
	u32 passed, block_len;
	bool big_endian;

	char (*names)[IF_NAMESIZE]; /* by id; empty if the file has none that Linux could */
	size_t name_count, name_capacity, section_count;

	u32 *waiting; /* the ids of the packets that libpcap has yet to hand over */
	size_t first_waiting, waiting_end, waiting_capacity;
};

void pcapng_watch(struct pcapng_interfaces *interfaces, const u8 *bytes, size_t size);

/* Call it once for each packet. */
u32 pcapng_take_id(struct pcapng_interfaces *interfaces);
void pcapng_interfaces_free(struct pcapng_interfaces *interfaces);

#endif
