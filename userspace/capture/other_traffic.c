// SPDX-License-Identifier: GPL-2.0
#include "capture/other_traffic.h"

#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"

#define KINDS_SHOWN 6

/* A kind is one of these, and the layer's 16-bit type. */
enum {
	KIND_ETHERTYPE = 1 << 16,
	KIND_PROTOCOL = 2 << 16,
	KIND_PORT = 3 << 16,
};

static const struct {
	u32 kind;
	const char *name;
} names[] = {
	{ KIND_ETHERTYPE, "without an EtherType" },
	{ KIND_ETHERTYPE | ETH_P_IP, "IPv4 (fragments, or cut short)" },
	{ KIND_ETHERTYPE | ETH_P_IPV6, "IPv6 (fragments, or cut short)" },
	{ KIND_ETHERTYPE | ETH_P_ARP, "ARP" },
	{ KIND_ETHERTYPE | ETH_P_MPLS_UC, "MPLS" },
	{ KIND_ETHERTYPE | ETH_P_LLDP, "LLDP" },
	{ KIND_ETHERTYPE | ETH_P_1588, "PTP" },
	{ KIND_PROTOCOL | IPPROTO_TCP, "TCP" },
	{ KIND_PROTOCOL | IPPROTO_UDP, "UDP" },
	{ KIND_PROTOCOL | IPPROTO_ICMP, "ICMP" },
	{ KIND_PROTOCOL | IPPROTO_ICMPV6, "ICMPv6" },
	{ KIND_PROTOCOL | IPPROTO_GRE, "GRE" },
	{ KIND_PROTOCOL | IPPROTO_ESP, "ESP" },
};

static u32 kind_of(struct reseq_frame *frame)
{
	u32 ethertype = frame->type < ETH_P_802_3_MIN ? 0 : frame->type;

	if (!frame_enter_ip(frame))
		return KIND_ETHERTYPE | ethertype;
	if (!frame_enter_udp(frame, 0, U16_MAX))
		return KIND_PROTOCOL | frame->type;
	/* The lower port is the likelier to name the service. */
	return KIND_PORT | min(frame->ports >> 16, frame->ports & 0xffff);
}

void other_traffic_add(struct other_traffic *others, const struct captured *packet, bool has_number)
{
	struct reseq_frame frame = packet->frame;
	u32 kind = kind_of(&frame);
	size_t i = 0;

	others->packets++;
	others->shortened += !has_number && packet->caplen < packet->len;
	others->clipped += !has_number && kind != (KIND_PROTOCOL | IPPROTO_TCP) &&
			   frame.linear < min(frame.end, frame.offset + RESEQ_MAX_READ);
	while (i < others->count && others->entries[i].kind != kind)
		i++;
	if (i == OTHER_TRAFFIC_KINDS)
		return;
	others->count = max(others->count, i + 1);
	others->entries[i].kind = kind;
	others->entries[i].packets++;
}

static int by_packets(const void *a, const void *b)
{
	const struct other_traffic_entry *one = a, *other = b;

	if (one->packets != other->packets)
		return one->packets > other->packets ? -1 : 1;
	return one->kind < other->kind ? -1 : 1;
}

static void print_kind(FILE *out, u32 kind)
{
	u16 type = kind;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (names[i].kind == kind) {
			fputs(names[i].name, out);
			return;
		}
	}
	if (kind - type == KIND_ETHERTYPE)
		fprintf(out, "EtherType 0x%04x", type);
	else
		fprintf(out, "%s %u", kind - type == KIND_PORT ? "UDP port" : "IP protocol", type);
}

struct other_traffic_text other_traffic_describe(const struct other_traffic *others)
{
	struct other_traffic sorted = *others;
	struct other_traffic_text words = {};
	FILE *out = must_have(fmemopen(words.text, sizeof(words.text), "w"));

	qsort(sorted.entries, sorted.count, sizeof(*sorted.entries), by_packets);
	for (size_t i = 0; i < min(sorted.count, KINDS_SHOWN); i++) {
		fprintf(out, "%s%llu ", i ? ", " : "", sorted.entries[i].packets);
		print_kind(out, sorted.entries[i].kind);
		sorted.packets -= sorted.entries[i].packets;
	}
	if (sorted.packets)
		fprintf(out, ", %llu other", sorted.packets);
	fclose(out);
	return words;
}

void other_traffic_add_warnings(const struct other_traffic *others, struct warnings *warnings)
{
	if (others->clipped)
		warnings_add(warnings,
			     "the snap length cuts %llu packet%s off before any number; "
			     "capture with 'tcpdump -s 128' or more",
			     others->clipped, plural(others->clipped));
}
