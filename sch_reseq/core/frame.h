/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A walk down a packet's headers, which only reads. Each frame_enter_*() steps
 * into the next layer's payload, or fails if that layer is absent or truncated.
 * The first fragment stands for its datagram; the others have no headers to enter.
 */
#ifndef RESEQ_FRAME_H
#define RESEQ_FRAME_H

#include "key.h"
#include "rule.h"

#define RESEQ_IPV4_HEADER_LEN 20
#define RESEQ_IPV6_HEADER_LEN 40
#define RESEQ_UDP_HEADER_LEN  8
#define RESEQ_VLAN_TAG_LEN    4
#define RESEQ_VLAN_ID_MASK    0xfff
#define RESEQ_MAX_READ	      16

enum reseq_protocol {
	RESEQ_PROTO_HOP_BY_HOP = 0,
	RESEQ_PROTO_ICMP = 1,
	RESEQ_PROTO_TCP = 6,
	RESEQ_PROTO_UDP = 17,
	RESEQ_PROTO_ROUTING = 43,
	RESEQ_PROTO_FRAGMENT = 44,
	RESEQ_PROTO_GRE = 47,
	RESEQ_PROTO_ESP = 50,
	RESEQ_PROTO_AUTH = 51,
	RESEQ_PROTO_ICMPV6 = 58,
	RESEQ_PROTO_DESTINATION = 60,
};

struct reseq_frame {
	const u8 *data;
	const void *owner; /* for reseq_copy(), which reaches past @linear */
	u32 linear;	   /* bytes at @data */

	/* The payload reached so far, and its EtherType or IP protocol */
	u32 end;
	u32 type;
	u32 offset;

	/* What was passed on the way */
	u16 vlans[2];
	bool has_macs;
	bool ipv6;
	bool fragment; /* the first of several */
	u32 ports;
	const u8 *ip_header;

	/* Copies of what does not lie within @linear */
	u8 ip_copy[RESEQ_IPV6_HEADER_LEN];
	u8 copy[RESEQ_MAX_READ];
};

static inline u16 read_be16(const u8 *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

static inline u32 read_be32(const u8 *bytes)
{
	return (u32)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static inline u64 read_be64(const u8 *bytes)
{
	return (u64)read_be32(bytes) << 32 | read_be32(bytes + 4);
}

static inline u32 read_le32(const u8 *bytes)
{
	return (u32)bytes[3] << 24 | bytes[2] << 16 | bytes[1] << 8 | bytes[0];
}

static inline u64 read_le64(const u8 *bytes)
{
	return (u64)read_le32(bytes + 4) << 32 | read_le32(bytes);
}

/* Any width up to eight bytes. */
static inline u64 read_number(const u8 *bytes, u32 size, bool little_endian)
{
	u64 number = 0;

	for (u32 i = 0; i < size; i++)
		number = number << 8 | bytes[little_endian ? size - 1 - i : i];
	return number;
}

/* The packet has @len bytes, of which a capture or a paged packet has only @linear at @data. */
static inline void reseq_frame_init(struct reseq_frame *frame, const u8 *data, u32 linear, u32 len,
				    const void *owner)
{
	frame->data = data;
	frame->owner = owner;
	frame->linear = linear;
	frame->offset = 0;
	frame->end = len;
	frame->vlans[0] = 0;
	frame->vlans[1] = 0;
	frame->has_macs = false;
}

static inline u32 frame_left(const struct reseq_frame *frame)
{
	return frame->end - frame->offset;
}

static __always_inline const u8 *frame_read_to(const struct reseq_frame *frame, u32 at, u32 size,
					       u8 *copy)
{
	u32 from = frame->offset + at;

	if (unlikely(from + size > frame->end))
		return NULL;
	if (likely(from + size <= frame->linear))
		return frame->data + from;
	return reseq_copy(frame->owner, from, copy, size) ? copy : NULL;
}

/* Up to RESEQ_MAX_READ bytes of the payload, or NULL. They last until the next read. */
static __always_inline const u8 *frame_read(struct reseq_frame *frame, u32 at, u32 size)
{
	return frame_read_to(frame, at, size, frame->copy);
}

bool reseq_frame_copy_field(struct reseq_frame *frame, const struct reseq_field *field, u64 *value);

/* False if the payload ends before the @field does. */
static __always_inline bool frame_read_field(struct reseq_frame *frame,
					     const struct reseq_field *field, u64 *value)
{
	u32 from = frame->offset + field->offset;

	/* One load of eight bytes serves every width. */
	if (unlikely(from + field->size > frame->end || from + 8 > frame->linear))
		return reseq_frame_copy_field(frame, field, value);
	if (field->little_endian)
		*value = read_le64(frame->data + from) & field->mask;
	else
		*value = read_be64(frame->data + from) >> field->shift & field->mask;
	return true;
}

/* The source or the destination address of the Ethernet header. It lasts until the next read. */
static inline const u8 *frame_read_mac(struct reseq_frame *frame, bool source)
{
	/* The difference wraps, and so does the sum that undoes it. */
	u32 at = (source ? ETH_ALEN : 0) - frame->offset;

	return frame->has_macs ? frame_read(frame, at, ETH_ALEN) : NULL;
}

void reseq_frame_skip_vlans(struct reseq_frame *frame);
bool reseq_frame_enter_ipv6(struct reseq_frame *frame);

/*
 * The host calls one of the next two after reseq_frame_init(), having stored in
 * vlans[0] any VLAN that the device took out of the packet. This one is for a
 * packet with no Ethernet header, whose EtherType the host knows.
 */
static inline void reseq_frame_start_at(struct reseq_frame *frame, u32 offset, u16 type)
{
	frame->offset = min(offset, frame->end);
	frame->type = type;
	if (unlikely(type == ETH_P_8021Q || type == ETH_P_8021AD))
		reseq_frame_skip_vlans(frame);
}

static __always_inline void reseq_frame_start_ethernet(struct reseq_frame *frame)
{
	const u8 *type = frame_read(frame, 2 * ETH_ALEN, 2);

	frame->has_macs = type;
	reseq_frame_start_at(frame, ETH_HLEN, type ? read_be16(type) : 0);
}

/* "More fragments", or an offset */
static inline bool ipv4_is_fragment(const u8 *ip)
{
	return read_be16(ip + 6) & 0x3fff;
}

static __always_inline bool frame_enter_ipv4(struct reseq_frame *frame)
{
	const u8 *ip = frame_read_to(frame, 0, RESEQ_IPV4_HEADER_LEN, frame->ip_copy);
	u32 header_len, total_len;

	/* Version 4, with a whole header and no fragment offset */
	if (!ip || ip[0] < 0x45 || ip[0] > 0x4f || read_be16(ip + 6) & 0x1fff)
		return false;
	header_len = (ip[0] & 0xf) * 4;
	total_len = read_be16(ip + 2);
	/* A TCP super-packet may be too long for the field. */
	if (unlikely(!total_len) && ip[9] == RESEQ_PROTO_TCP)
		total_len = frame_left(frame);
	if (total_len < header_len || total_len > frame_left(frame))
		return false;
	frame->ip_header = ip;
	frame->ipv6 = false;
	frame->fragment = ipv4_is_fragment(ip);
	frame->type = ip[9];
	frame->end = frame->offset + total_len;
	frame->offset += header_len;
	return true;
}

static __always_inline bool is_extension_header(u32 protocol)
{
	return protocol == RESEQ_PROTO_HOP_BY_HOP || protocol == RESEQ_PROTO_ROUTING ||
	       protocol == RESEQ_PROTO_FRAGMENT || protocol == RESEQ_PROTO_AUTH ||
	       protocol == RESEQ_PROTO_DESTINATION;
}

static __always_inline bool frame_enter_ip(struct reseq_frame *frame)
{
	if (frame->type == ETH_P_IP)
		return frame_enter_ipv4(frame);
	return frame->type == ETH_P_IPV6 && reseq_frame_enter_ipv6(frame);
}

/* After frame_enter_ip(). */
static __always_inline bool frame_enter_udp(struct reseq_frame *frame, u16 port_min, u16 port_max)
{
	const u8 *udp;
	u32 len;

	if (frame->type != RESEQ_PROTO_UDP)
		return false;
	udp = frame_read(frame, 0, RESEQ_UDP_HEADER_LEN);
	if (!udp)
		return false;
	frame->ports = read_be32(udp);
	if (!ports_match(frame->ports, port_min, port_max))
		return false;
	len = frame->fragment ? frame_left(frame) : read_be16(udp + 4);
	if (len < RESEQ_UDP_HEADER_LEN || len > frame_left(frame))
		return false;
	frame->end = frame->offset + len;
	frame->offset += RESEQ_UDP_HEADER_LEN;
	return true;
}

/* @which is 0 for the source and 1 for the destination, which follows it. */
static __always_inline void frame_take_ip(const struct reseq_frame *frame, u32 which,
					  union reseq_address *address)
{
	if (frame->ipv6) {
		memcpy(address->bytes, frame->ip_header + 8 + which * RESEQ_IPV6_LEN,
		       RESEQ_IPV6_LEN);
		return;
	}
	memset(address->words, 0, 2 * sizeof(u32));
	address->words[2] = RESEQ_MAPPED_WORD;
	memcpy(&address->words[3], frame->ip_header + 12 + which * RESEQ_IPV4_LEN, RESEQ_IPV4_LEN);
}

static __always_inline void frame_take_mac(const struct reseq_frame *frame, bool source, u8 *to)
{
	u32 at = source ? ETH_ALEN : 0;

	if (!frame->has_macs)
		return;
	if (likely(frame->linear >= ETH_HLEN))
		memcpy(to, frame->data + at, ETH_ALEN);
	else
		reseq_copy(frame->owner, at, to, ETH_ALEN);
}

/* Completes a key, whose id the carrier has set, from the headers that @frame has passed. */
static __always_inline void reseq_key_build(const struct reseq_frame *frame, u32 fields,
					    struct reseq_key *key)
{
	if (!(fields & RESEQ_KEY_ID))
		key->id = 0;
	if (fields & RESEQ_KEY_PORTS)
		key->ports = frame->ports;
	else
		key->type = fields & RESEQ_KEY_TYPE ? frame->type : 0;
	if (likely((fields & RESEQ_KEY_IPS) == RESEQ_KEY_IPS)) {
		frame_take_ip(frame, 0, &key->src);
		frame_take_ip(frame, 1, &key->dst);
		return;
	}
	memset(key->addresses, 0, sizeof(key->addresses));
	if (fields & RESEQ_KEY_SRC_IP)
		frame_take_ip(frame, 0, &key->src);
	if (fields & RESEQ_KEY_DST_IP)
		frame_take_ip(frame, 1, &key->dst);
	if (!(fields & RESEQ_KEY_MACS))
		return;
	if (fields & RESEQ_KEY_DST_MAC)
		frame_take_mac(frame, false, key->dst_mac);
	if (fields & RESEQ_KEY_SRC_MAC)
		frame_take_mac(frame, true, key->src_mac);
	if (fields & RESEQ_KEY_VLANS)
		memcpy(key->vlans, frame->vlans, sizeof(key->vlans));
}

#endif
