/* SPDX-License-Identifier: GPL-2.0 */
/* What a path is known by: a device, a VLAN or an address. */
#ifndef RESEQ_PATH_ID_H
#define RESEQ_PATH_ID_H

#include <linux/pkt_reseq.h>

#include "host.h"

struct reseq_path_id {
	u32 number; /* an ifindex or a VLAN */
	u8 type;    /* TCA_RESEQ_PATH_DEV, _VLAN or _ADDRESS */
	u8 size;    /* of the address */
	/* The address. The tools keep a device's name here, as it may be another host's. */
	u8 bytes[16];
};

static inline bool reseq_path_id_equal(const struct reseq_path_id *a, const struct reseq_path_id *b)
{
	if (a->type != b->type || a->number != b->number || a->size != b->size)
		return false;
	if (a->type == TCA_RESEQ_PATH_ADDRESS)
		return !memcmp(a->bytes, b->bytes, a->size);
	return a->number || !memcmp(a->bytes, b->bytes, sizeof(a->bytes));
}

struct reseq_path_timeout {
	struct reseq_path_id id;
	u64 timeout;
};

#endif
