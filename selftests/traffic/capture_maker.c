// SPDX-License-Identifier: GPL-2.0
#include "traffic/capture_maker.h"

#include <stdlib.h>
#include <string.h>

#define UDP 17

/* Offsets count from the carrier's header, which begins with the bytes of @start. */
static const struct shape {
	const char *name;
	u16 ethertype; /* zero for IP */
	u8 protocol;
	u16 port;
	const char *start;
	u8 number_at, number_bytes, id_at, id_bytes;
} shapes[] = {
	{ "rtp", 0, UDP, 5004, "80600000deadbeef", 2, 2, 8, 4 },
	{ "iperf3", 0, UDP, 5201, "6553f1000001e240", 8, 4, 0, 0 },
	{ "wireguard", 0, UDP, 51820, "04", 8, 8, 4, 4 },
	{ "gtpu", 0, UDP, 2152, "32ff", 8, 2, 4, 4 },
	{ "udp", 0, UDP, 9999, "", 0, 0, 0, 0 },
	{ "tcp", 0, 6, 0, "", 0, 0, 0, 0 },
	{ "icmp", 0, 1, 0, "08", 6, 2, 4, 2 },
	{ "gre", 0, 47, 0, "30000800", 8, 4, 4, 4 },
	{ "esp", 0, 50, 0, "", 4, 4, 0, 4 },
	{ "rtag", 0xf1c1, 0, 0, "0000000088b5c0ffee", 2, 2, 0, 0 },
	{ "hsr", 0x892f, 0, 0, "0000000088b5", 2, 2, 0, 0 },
	{ "prp", 0x88b5, 0, 0, "", 0, 0, 0, 0 },
	{ "avtp", 0x22f0, 0, 0, "0280", 2, 1, 4, 8 },
	{ "pw", 0x8847, 0, 0, "00000140", 6, 2, 0, 2 },
	{ "detnet", 0x8847, 0, 0, "00000140", 4, 4, 0, 2 },
};

static void put(u8 *at, u32 bytes, u64 value, bool big_endian)
{
	for (u32 i = 0; i < bytes; i++)
		at[big_endian ? bytes - 1 - i : i] = value >> 8 * i;
}

static void put_be(u8 *at, u32 bytes, u64 value)
{
	put(at, bytes, value, true);
}

static void put_hex(u8 *at, const char *hex)
{
	for (; hex && hex[0] && hex[1]; hex += 2)
		*at++ = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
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
	/* A section, and an interface whose one option is the resolution of its times. */
	write_fields(maker, 4, 0x0a0d0d0a, 4, 28, 4, 0x1a2b3c4d, 2, 1, 2, 0, 8, U64_MAX, 4, 28);
	write_fields(maker, 4, 1, 4, 32, 2, link_type(maker), 2, 0, 4, snap);
	write_fields(maker, 2, 9, 2, 1, 1, maker->microseconds ? 6 : 9, 7, 0, 4, 32);
}

/* Each of these returns where the next header begins. */
static u8 *put_link(const struct capture_maker *maker, const struct made_packet *packet, u16 type,
		    u8 *at)
{
	u64 source = 0x020000000001 + packet->flow + (packet->leg << 16);
	u16 outer = maker->vlans ? 0x8100 : type;

	if (link_is(maker, "raw"))
		return at;
	if (link_is(maker, "null")) {
		*at = maker->ipv6 ? 30 : 2;
		return at + 4;
	}
	if (link_is(maker, "sll")) {
		put_be(at, 6, (u64)packet->outgoing << 34 | 0x00010006);
		put_be(at + 6, 6, source);
		put_be(at + 14, 2, outer);
		at += 16;
	} else if (link_is(maker, "sll2")) {
		put_be(at, 2, outer);
		put_be(at + 4, 4, 2 + packet->interface);
		put_be(at + 8, 4, 0x00010006 | packet->outgoing << 10);
		put_be(at + 12, 6, source);
		at += 20;
	} else {
		put_be(at, 6, 0x020000ff0001 + packet->flow);
		put_be(at + 6, 6, source);
		put_be(at + 12, 2, outer);
		at += 14;
	}
	for (u32 tag = 1; tag <= maker->vlans; tag++, at += 4)
		put_be(at, 4, tag << 16 | (tag < maker->vlans ? 0x8100 : type));
	return at;
}

static u8 *put_ip(const struct capture_maker *maker, const struct made_packet *packet,
		  const struct shape *shape, u8 *at)
{
	const u8 *end = at + packet->size - 14;

	if (maker->ipv6) {
		put_be(at, 8, 6ULL << 60 | (end - at - 40) << 16 | shape->protocol << 8 | 64);
		put_hex(at + 8, "20010db8");
		put_hex(at + 24, "20010db8");
		at[23] = 1 + packet->leg;
		at[39] = 100;
		at += 40;
	} else {
		put_hex(at, "450000000000000040000000c0000201c6336401");
		put_be(at + 2, 2, end - at);
		at[9] = shape->protocol;
		at[15] += packet->leg;
		at += 20;
	}
	if (shape->protocol != UDP)
		return at;
	put_be(at, 2, 40000 + packet->flow % 20000);
	put_be(at + 2, 2, packet->port ?: shape->port);
	put_be(at + 4, 2, end - at);
	return at + 8;
}

static const struct shape *find_shape(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++)
		if (!strcmp(name, shapes[i].name))
			return &shapes[i];
	abort();
}

static void write_record(const struct capture_maker *maker, u64 time, const u8 *frame, u32 len)
{
	u32 caplen = min(len, maker->snap ?: len);
	u32 padding = -caplen % 4, block = 32 + caplen + padding;
	u64 tick = maker->microseconds ? NSEC_PER_USEC : 1;

	if (maker->pcapng)
		write_fields(maker, 4, 6, 4, block, 4, 0, 4, time / tick >> 32, 4, time / tick);
	else
		write_fields(maker, 4, time / NSEC_PER_SEC, 4, time % NSEC_PER_SEC / tick);
	write_fields(maker, 4, caplen, 4, len);
	fwrite(frame, caplen, 1, maker->out);
	if (maker->pcapng)
		write_fields(maker, padding, 0, 4, block);
}

void capture_add(const struct capture_maker *maker, const struct made_packet *packet)
{
	const struct shape *shape = find_shape(packet->carrier);
	u8 frame[MADE_MAX_SIZE + 64], *at, *end;

	memset(frame, 0, packet->size + 64);
	at = put_link(maker, packet, shape->ethertype ?: maker->ipv6 ? 0x86dd : 0x0800, frame);
	end = at + packet->size - 14;
	if (!shape->ethertype)
		at = put_ip(maker, packet, shape, at);
	put_hex(at, packet->payload ?: shape->start);
	put(at + shape->number_at, shape->number_bytes, packet->number,
	    strcmp(shape->name, "wireguard"));
	put_be(at + shape->id_at, shape->id_bytes, 0x1234 + packet->flow);
	if (!strcmp(shape->name, "prp"))
		put_be(end - 6, 6,
		       packet->number << 32 | (u64)(0xa000 | (end - at)) << 16 | 0x88fb);
	write_record(maker, MADE_EPOCH + packet->time, frame, end - frame);
}
