/* SPDX-License-Identifier: GPL-2.0 */
/* The values that name things: ports, devices and paths. */
#ifndef RESEQ_OPTIONS_LISTS_H
#define RESEQ_OPTIONS_LISTS_H

#include "common/error.h"
#include "core/options.h"

struct name_text {
	char text[48];
};

/* "5004,6000-6010" or "any". Returns how many ranges, up to TC_RESEQ_MAX_PORTS, or -1. */
int ports_parse(const char *text, struct reseq_port_range *ports, struct error *error);

/* "5004" or "6000-6010". */
struct name_text port_range_format(struct reseq_port_range range);

/* "eth0,eth1" or "none", into the option "ingress". */
int ingress_parse(const char *text, struct reseq_options *options, struct error *error);

/* Its name on this host or, as iproute2 has it, "if7". */
struct name_text device_format(u32 index);

/* An address, a VLAN's number, or a device. One that this host lacks gets the index zero. */
int path_id_parse(const char *text, struct reseq_path_id *id, struct error *error);
struct name_text path_id_format(const struct reseq_path_id *id);

/* Before options go to the kernel: fails if a path names a device that this host lacks. */
int options_check_devices(const struct reseq_options *options, struct error *error);

/* IPv4, MAC or IPv6, as its size says. */
struct name_text address_format(const u8 *address, u8 size);

#endif
