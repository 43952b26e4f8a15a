/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading a packet under a rule. Every carrier takes the same way: down the headers to the layer
 * that it is in, through the carrier's own function, and on to the flow's key.
 *
 * Most packets are plain: IPv4 or IPv6, with no options and no fragment, whose headers are in
 * line. For those, the steps of frame.h into IP and UDP are taken as one, which halves their cost.
 */
#ifndef RESEQ_READING_H
#define RESEQ_READING_H

#include "carrier.h"

struct reseq_plain_ip {
	u32 header_len;
	s32 payload_len;
	u32 protocol;
};

bool reseq_enter_base(struct reseq_frame *frame, const struct reseq_rule *rule);
void reseq_read_path(struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_path_id *path);

/* Whether @ip is plain, and its @linear bytes have room for a UDP header after it. */
static __always_inline bool read_plain_ip(u32 ethertype, const u8 *ip, s32 linear,
					  struct reseq_plain_ip *plain)
{
	if (ethertype == ETH_P_IP) {
		if (linear < RESEQ_IPV4_HEADER_LEN + RESEQ_UDP_HEADER_LEN || ip[0] != 0x45 ||
		    ipv4_is_fragment(ip))
			return false;
		*plain =
			(struct reseq_plain_ip){ RESEQ_IPV4_HEADER_LEN,
						 read_be16(ip + 2) - RESEQ_IPV4_HEADER_LEN, ip[9] };
		return true;
	}
	if (ethertype != ETH_P_IPV6 || linear < RESEQ_IPV6_HEADER_LEN + RESEQ_UDP_HEADER_LEN ||
	    ip[0] >> 4 != 6 || (ip[6] != RESEQ_PROTO_UDP && is_extension_header(ip[6])))
		return false;
	*plain = (struct reseq_plain_ip){ RESEQ_IPV6_HEADER_LEN, read_be16(ip + 4), ip[6] };
	return true;
}

/* A carrier in IP that has a port, as ESP does, may also come in UDP. */
static __always_inline bool enters_udp(const struct reseq_rule *rule, u32 protocol)
{
	return rule->base == TC_RESEQ_BASE_UDP ||
	       (protocol == RESEQ_PROTO_UDP && rule->carrier->port);
}

/* Whether the packet at @start is plain, and has a payload that ends within the @frame. */
static __always_inline bool is_plain(const struct reseq_frame *frame, u32 ethertype, u32 start,
				     struct reseq_plain_ip *plain)
{
	return read_plain_ip(ethertype, frame->data + start, frame->linear - start, plain) &&
	       plain->payload_len > 0 &&
	       start + plain->header_len + plain->payload_len <= frame->end;
}

/* reseq_enter_base() for such a packet. */
static __always_inline bool enter_plain(struct reseq_frame *frame, const struct reseq_rule *rule,
					u32 start, const struct reseq_plain_ip *plain)
{
	const u8 *ip = frame->data + start, *udp = ip + plain->header_len;
	u32 len;

	frame->ip_header = ip;
	frame->ipv6 = plain->header_len == RESEQ_IPV6_HEADER_LEN;
	frame->fragment = false;
	frame->type = plain->protocol;
	if (!enters_udp(rule, plain->protocol)) {
		frame->offset = start + plain->header_len;
		frame->end = frame->offset + plain->payload_len;
		return true;
	}
	len = read_be16(udp + 4);
	frame->ports = read_be32(udp);
	frame->offset = start + plain->header_len + RESEQ_UDP_HEADER_LEN;
	frame->end = start + plain->header_len + len;
	return plain->protocol == RESEQ_PROTO_UDP && len >= RESEQ_UDP_HEADER_LEN &&
	       len <= (u32)plain->payload_len && reseq_rule_has_port(rule, frame->ports);
}

/* reseq_frame_start_ethernet() and reseq_enter_base(), with no call for a plain packet. */
static __always_inline bool reseq_enter_from_ethernet(struct reseq_frame *frame,
						      const struct reseq_rule *rule)
{
	struct reseq_plain_ip plain;

	if (rule->base != TC_RESEQ_BASE_ETH && likely(frame->linear >= ETH_HLEN)) {
		u16 type = read_be16(frame->data + 2 * ETH_ALEN);

		frame->has_macs = true;
		/* Each version has a branch of its own, in which the offsets are constants. */
		if (type == ETH_P_IP && likely(is_plain(frame, ETH_P_IP, ETH_HLEN, &plain)))
			return enter_plain(frame, rule, ETH_HLEN, &plain);
		if (type == ETH_P_IPV6 && likely(is_plain(frame, ETH_P_IPV6, ETH_HLEN, &plain)))
			return enter_plain(frame, rule, ETH_HLEN, &plain);
	}
	reseq_frame_start_ethernet(frame);
	frame->fragment = false;
	return rule->base == TC_RESEQ_BASE_ETH || reseq_enter_base(frame, rule);
}

static __always_inline bool has_magic(const struct reseq_carrier *carrier, const u8 *header)
{
	return (*header & carrier->magic_mask) == carrier->magic;
}

/* Whether the @protocol, or the UDP header at @udp and the byte after it, do not suit @rule. */
static __always_inline bool is_other_datagram(const struct reseq_rule *rule, u32 protocol,
					      const u8 *udp)
{
	if (protocol != RESEQ_PROTO_UDP)
		return true;
	/* One test is enough, since the rule's own packets pay for each. */
	if (rule->port_min)
		return !reseq_rule_has_port(rule, read_be32(udp));
	return !has_magic(rule->carrier, udp + RESEQ_UDP_HEADER_LEN);
}

/*
 * Whether a glance at the @linear bytes at @ip shows that @rule will not recognise the packet.
 * This needs no frame. It tells only for carriers in UDP, and only of plain packets. It checks
 * last that the packet is plain, so that the rule's own packets are spared that check.
 */
static __always_inline bool reseq_rules_out(const struct reseq_rule *rule, u32 ethertype,
					    const u8 *ip, s32 linear)
{
	s32 len = ethertype == ETH_P_IP ? RESEQ_IPV4_HEADER_LEN : RESEQ_IPV6_HEADER_LEN;
	struct reseq_plain_ip plain;

	return rule->base == TC_RESEQ_BASE_UDP && linear > len + RESEQ_UDP_HEADER_LEN &&
	       is_other_datagram(rule, ip[ethertype == ETH_P_IP ? 9 : 6], ip + len) &&
	       read_plain_ip(ethertype, ip, linear, &plain);
}

/* Reads only the carrier's header, which @frame has come to. It leaves the key incomplete. */
static __always_inline bool reseq_read_header(struct reseq_frame *frame,
					      const struct reseq_rule *rule,
					      struct reseq_reading *reading)
{
	const struct reseq_carrier *carrier = rule->carrier;
	const u8 *header = frame_read(frame, 0, carrier->header_len);

	if (!header || (carrier->magic_mask && !has_magic(carrier, header)))
		return false;
	reading->flags = 0;
	reading->span = 1;
	return carrier->read(header, frame, rule, reading);
}

/* For a @frame that has come to the payload of the @rule's base. */
static __always_inline bool reseq_read_carrier(struct reseq_frame *frame,
					       const struct reseq_rule *rule,
					       struct reseq_reading *reading)
{
	if (!reseq_read_header(frame, rule, reading))
		return false;
	if (unlikely(frame->fragment))
		reading->flags |= RESEQ_FRAGMENT;
	reseq_key_build(frame, rule->key_fields, &reading->key);
	if (unlikely(rule->path_by > TC_RESEQ_PATH_BY_DEV))
		reseq_read_path(frame, rule, &reading->path);
	return true;
}

/* Whether @rule recognises the packet. It uses @frame up: start it again for another rule. */
static inline bool reseq_read(struct reseq_frame *frame, const struct reseq_rule *rule,
			      struct reseq_reading *reading)
{
	return reseq_enter_base(frame, rule) && reseq_read_carrier(frame, rule, reading);
}

#endif
