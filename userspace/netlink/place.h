/* SPDX-License-Identifier: GPL-2.0 */
/* Where a qdisc stands, in words. */
#ifndef RESEQ_NETLINK_PLACE_H
#define RESEQ_NETLINK_PLACE_H

#include <jansson.h>

/* "eth0 eth1 ingress, through reseq2", or with no @ifb "eth0 egress". To be freed. */
char *format_place(const json_t *devices, const char *ifb);

#endif
