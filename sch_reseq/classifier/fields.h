/* SPDX-License-Identifier: GPL-2.0 */
/* What the classifier knows of a packet. */
#ifndef RESEQ_FIELDS_H
#define RESEQ_FIELDS_H

#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <net/ip.h>
#include <net/mpls.h>

#include "compat.h"
#include "core/frame.h"

#define MAX_MPLS_LABELS 16

#define RESEQ_FIELD_WORDS 8

/* Set in @inner for an MPLS label, so that no label equals a protocol's number. */
#define RESEQ_IS_LABEL BIT(31)

/*
 * The fields of a packet, with zero for those that it lacks. In each pair the source comes first.
 * The commonest fields come first too, since a lookup reads only as many words as its filters need.
 */
union reseq_fields {
	struct {
		u16 ethertype;
		u16 vlan;
		u32 inner; /* the IP protocol, or the bottom MPLS label */
		u8 ipv4[2][RESEQ_IPV4_LEN];
		struct {
			u8 bytes[ETH_ALEN];
			u16 present;
		} macs[2];
		u8 ipv6[2][RESEQ_IPV6_LEN];
	};
	u64 words[RESEQ_FIELD_WORDS];
};

#define RESEQ_WORDS_BEFORE(field) (offsetof(union reseq_fields, field) / sizeof(u64))

struct reseq_headers {
	union reseq_fields fields;
	u32 words;   /* of @fields that have been read */
	u32 network; /* the offset of what follows the VLAN tags */
	u32 ports;   /* source << 16 | destination, or zero */
};

/* The packet's data begins there in a queue, and after it at ingress. NULL if there is none. */
static __always_inline const struct ethhdr *find_ethernet_header(const struct sk_buff *skb)
{
	const u8 *header = skb_mac_header(skb);

	if ((skb->dev->type != ARPHRD_ETHER && skb->dev->type != ARPHRD_LOOPBACK) ||
	    header + ETH_HLEN > skb_network_header(skb) ||
	    header + ETH_HLEN > skb_tail_pointer(skb))
		return NULL;
	/* An ifb claims to be Ethernet even for packets from a device with no MAC header. */
	if (unlikely(skb_network_offset(skb) > ETH_HLEN) && skb_is_redirected(skb) &&
	    (skb->protocol == htons(ETH_P_IP) || skb->protocol == htons(ETH_P_IPV6)))
		return NULL;
	return (const struct ethhdr *)header;
}

static inline u32 read_label(struct reseq_frame *frame)
{
	for (u32 label = 0; label < MAX_MPLS_LABELS; label++) {
		const u8 *entry = frame_read(frame, 4 * label, 4);

		if (!entry)
			break;
		if (entry[2] & 1)
			return RESEQ_IS_LABEL | read_be32(entry) >> 12;
	}
	return 0;
}

static noinline __maybe_unused void walk_to_ports(const struct sk_buff *skb,
						  struct reseq_headers *headers)
{
	struct reseq_frame frame __uninitialized;
	u32 inner = 0, ports = 0;

	reseq_frame_init(&frame, skb->data, skb_headlen(skb), skb->len, skb);
	if (skb_vlan_tag_present(skb))
		frame.vlans[0] = skb_vlan_tag_get_id(skb);
	if (skb_network_offset(skb) && (const u8 *)find_ethernet_header(skb) == skb->data)
		reseq_frame_start_ethernet(&frame);
	else
		reseq_frame_start_at(&frame, skb_network_offset(skb), ntohs(skb->protocol));
	headers->fields.vlan = frame.vlans[0];
	headers->fields.ethertype = frame.type;
	headers->network = frame.offset;
	if (frame_enter_ip(&frame)) {
		const u8 *pair = frame_read(&frame, 0, 4);

		inner = frame.type;
		ports = pair ? read_be32(pair) : 0;
	} else if (eth_p_mpls(htons(frame.type))) {
		inner = read_label(&frame);
	}
	headers->fields.inner = inner;
	headers->ports = ports;
}

/* Reads the ports and the first word: at once for IPv4 with no options, as most packets are. */
static __always_inline void reseq_read_protocols(const struct sk_buff *skb,
						 struct reseq_headers *headers)
{
	const struct iphdr *ip = ip_hdr(skb);
	const u8 *ports = (const u8 *)(ip + 1);

	headers->words = RESEQ_WORDS_BEFORE(ipv4);
	if (skb->protocol != htons(ETH_P_IP) || ports + 4 > skb_tail_pointer(skb) ||
	    *(const u8 *)ip != 0x45 || ip->frag_off & htons(IP_OFFSET)) {
		walk_to_ports(skb, headers);
		return;
	}
	headers->fields.ethertype = ETH_P_IP;
	headers->fields.vlan = skb_vlan_tag_present(skb) ? skb_vlan_tag_get_id(skb) : 0;
	headers->fields.inner = ip->protocol;
	headers->network = skb_network_offset(skb);
	headers->ports = read_be32(ports);
}

/* Later fragments have these too, though they cannot be entered. */
static __always_inline void read_ip_pair(const struct sk_buff *skb, bool has_pair, u32 at, void *to,
					 u32 size)
{
	if (has_pair && likely(at + size <= skb_headlen(skb)))
		memcpy(to, skb->data + at, size);
	else if (!has_pair || skb_copy_bits(skb, at, to, size))
		memset(to, 0, size);
}

/* Goes on until at least @words have been read. */
static __always_inline void reseq_read_addresses(const struct sk_buff *skb,
						 struct reseq_headers *headers, u32 words)
{
	union reseq_fields *fields = &headers->fields;
	const struct ethhdr *ethernet;

	read_ip_pair(skb, fields->ethertype == ETH_P_IP,
		     headers->network + offsetof(struct iphdr, saddr), fields->ipv4,
		     sizeof(fields->ipv4));
	headers->words = RESEQ_WORDS_BEFORE(macs);
	if (words <= headers->words)
		return;

	ethernet = find_ethernet_header(skb);
	memset(fields->macs, 0, sizeof(fields->macs));
	if (ethernet) {
		memcpy(fields->macs[0].bytes, ethernet->h_source, ETH_ALEN);
		memcpy(fields->macs[1].bytes, ethernet->h_dest, ETH_ALEN);
		fields->macs[0].present = true;
		fields->macs[1].present = true;
	}
	read_ip_pair(skb, fields->ethertype == ETH_P_IPV6,
		     headers->network + offsetof(struct ipv6hdr, saddr), fields->ipv6,
		     sizeof(fields->ipv6));
	headers->words = RESEQ_FIELD_WORDS;
}

#endif
