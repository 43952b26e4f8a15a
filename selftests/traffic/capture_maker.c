// SPDX-License-Identifier: GPL-2.0
#include "traffic/capture_maker.h"

#include <stdlib.h>
#include <string.h>

#define ETHERNET_LEN 14
#define VLAN_TAG_LEN 4
#define LINK_ROOM    20 /* for the longest header that may replace Ethernet's */

static void put(u8 *at, u32 bytes, u64 value, bool big_endian)
{
	for (u32 i = 0; i < bytes; i++)
		at[big_endian ? bytes - 1 - i : i] = value >> 8 * i;
}

static void put_be(u8 *at, u32 bytes, u64 value)
{
	put(at, bytes, value, true);
}

static bool link_is(const struct capture_maker *maker, const char *name)
{
	return !strcmp(maker->link ?: "ether", name);
}

static u32 link_type(const struct capture_maker *maker)
{
	static const struct {
		const char *name;
		u32 type;
	} types[] = { { "null", 0 },   { "ether", 1 }, { "raw", 101 },
		      { "wifi", 105 }, { "sll", 113 }, { "sll2", 276 } };

	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (link_is(maker, types[i].name))
			return types[i].type;
	abort();
}

static void write_field(const struct capture_maker *maker, u32 bytes, u64 value)
{
	u8 field[8];

	put(field, bytes, value, maker->big_endian);
	fwrite_unlocked(field, bytes, 1, maker->out);
}

/* Takes the size of each field, and then its value. */
#define write_fields(maker, ...)                                  \
	do {                                                      \
		const u64 list[] = { __VA_ARGS__ };               \
                                                                  \
		for (size_t i = 0; i < ARRAY_SIZE(list); i += 2)  \
			write_field(maker, list[i], list[i + 1]); \
	} while (0)

void capture_begin(const struct capture_maker *maker)
{
	u32 snap = maker->snap ?: 65535;

	if (!maker->pcapng) {
		write_fields(maker, 4, maker->microseconds ? 0xa1b2c3d4 : 0xa1b23c4d, 2, 2, 2, 4, 8,
			     0, 4, snap, 4, link_type(maker));
		return;
	}
	write_fields(maker, 4, 0x0a0d0d0a, 4, 28, 4, 0x1a2b3c4d, 2, 1, 2, 0, 8, U64_MAX, 4, 28);
	/* An interface's options are its name, and the resolution of its times. */
	for (u32 i = 0; i < max(maker->interfaces, 1); i++) {
		u32 block = maker->interfaces ? 40 : 32;

		write_fields(maker, 4, 1, 4, block, 2, link_type(maker), 2, 0, 4, snap);
		if (maker->interfaces)
			write_fields(maker, 2, 2, 2, 4, 1, 'e', 1, 't', 1, 'h', 1, '0' + i);
		write_fields(maker, 2, 9, 2, 1, 1, maker->microseconds ? 6 : 9, 7, 0, 4, block);
	}
}

/* Puts the capture's own header in place of Ethernet's, and returns where it begins. */
static u8 *change_link(const struct capture_maker *maker, const struct made_packet *packet,
		       u8 *ethernet)
{
	u8 *payload = ethernet + ETHERNET_LEN, source[8] = {}, type[2], *at;

	if (link_is(maker, "ether"))
		return ethernet;
	memcpy(source, ethernet + 6, 6);
	memcpy(type, ethernet + 12, sizeof(type));
	if (link_is(maker, "null")) {
		at = payload - 4;
		put(at, 4, packet->frame.ipv6 ? 30 : 2, false);
	} else if (link_is(maker, "sll")) {
		at = payload - 16;
		put_be(at, 6, (u64)packet->outgoing << 34 | 0x00010006);
		memcpy(at + 6, source, sizeof(source));
	} else if (link_is(maker, "sll2")) {
		at = payload - 20;
		memcpy(at, type, sizeof(type));
		put_be(at + 2, 6, 2 + packet->interface);
		put_be(at + 8, 4, 0x00010006 | packet->outgoing << 10);
		memcpy(at + 12, source, sizeof(source));
	} else {
		at = payload;
	}
	return at;
}

static void write_record(const struct capture_maker *maker, const struct made_packet *packet,
			 const u8 *frame, u32 len)
{
	u32 caplen = min(len, maker->snap ?: len);
	u32 padding = -caplen % 4, block = 32 + caplen + padding;
	u64 time = MADE_EPOCH + packet->time, tick = maker->microseconds ? NSEC_PER_USEC : 1;

	if (maker->pcapng)
		write_fields(maker, 4, 6, 4, block, 4, maker->interfaces ? packet->interface : 0, 4,
			     time / tick >> 32, 4, time / tick);
	else
		write_fields(maker, 4, time / NSEC_PER_SEC, 4, time % NSEC_PER_SEC / tick);
	write_fields(maker, 4, caplen, 4, len);
	fwrite(frame, caplen, 1, maker->out);
	if (maker->pcapng)
		write_fields(maker, padding, 0, 4, block);
}

void capture_add(const struct capture_maker *maker, const struct made_packet *packet)
{
	struct frame_spec spec = packet->frame;
	struct frame_ends ends = {
		.macs = { 0x020000000001 + packet->flow + (spec.leg << 16),
			  0x020000ff0001 + packet->flow + ((u64)packet->to << 24) },
		.ipv4 = { 0xc0000201 + spec.leg, 0xc6336401 + packet->to },
		.ipv6_prefixes = { 0x20010db8, 0x3fff0000 },
		.source_port = 40000 + packet->flow % 20000,
	};
	u8 room[LINK_ROOM + FRAME_MIN_ROOM + U16_MAX], *ethernet = room + LINK_ROOM;
	u32 len;

	spec.ends = &ends;
	spec.stream = packet->keep_id ? spec.stream : MADE_FIRST_ID + packet->flow;
	spec.len += VLAN_TAG_LEN * (spec.vlans ?: spec.vlan > 0);
	len = frame_build(&spec, ethernet);
	if (!len)
		abort();
	do {
		u8 *start = change_link(maker, packet, ethernet);

		write_record(maker, packet, start, ethernet + len - start);
		spec.fragment++;
	} while (spec.fragment_size && (len = frame_build(&spec, ethernet)));
}
