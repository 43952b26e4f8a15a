// SPDX-License-Identifier: GPL-2.0
/*
 * The option "deliver_as". Of a packet's copies the first is kept, with the device, VLAN and
 * addresses of its own path. This file gives it those on which the application listens.
 *
 * A packet is rewritten just after the engine has taken it, and under the same lock. So the
 * engine counts it under the path by which it came, and no duplicate is rewritten in vain.
 */
#include <linux/igmp.h>
#include <linux/inetdevice.h>
#include <net/addrconf.h>
#include <net/dst.h>
#include <net/ip.h>

#include "resume.h"

/* Offsets from the packet's data. Those of the fields that it lacks are zero. */
struct fields {
	u32 source; /* the destination address follows it */
	u32 ip_checksum;
	u32 port;
	u32 checksum; /* the transport's, if that covers the addresses */
	u32 end;
};

static void find_transport(const struct reseq_frame *frame, struct fields *fields)
{
	u32 checksum;

	if (frame->type == IPPROTO_UDP)
		checksum = offsetof(struct udphdr, check);
	else if (frame->type == IPPROTO_TCP)
		checksum = offsetof(struct tcphdr, check);
	else if (frame->type == IPPROTO_ICMPV6)
		checksum = offsetof(struct icmp6hdr, icmp6_cksum);
	else
		return;
	if (frame_left(frame) < checksum + sizeof(__sum16))
		return;
	if (frame->type == IPPROTO_UDP)
		fields->port = frame->offset + offsetof(struct udphdr, dest);
	fields->checksum = frame->offset + checksum;
	fields->end = fields->checksum + sizeof(__sum16);
}

/* @size is that of the new address. For a packet of another family, all fields are zero. */
static struct fields find_fields(struct sk_buff *skb, u8 size)
{
	struct fields fields = { .end = skb_network_offset(skb) };
	struct reseq_frame frame;

	reseq_frame_init(&frame, skb->data, skb_headlen(skb), skb->len, skb);
	reseq_frame_start_at(&frame, skb_network_offset(skb), ntohs(skb->protocol));
	if (size == RESEQ_IPV4_LEN && frame.type == ETH_P_IP &&
	    frame_left(&frame) >= sizeof(struct iphdr)) {
		fields.source = frame.offset + offsetof(struct iphdr, saddr);
		fields.ip_checksum = frame.offset + offsetof(struct iphdr, check);
	} else if (size == RESEQ_IPV6_LEN && frame.type == ETH_P_IPV6 &&
		   frame_left(&frame) >= sizeof(struct ipv6hdr)) {
		fields.source = frame.offset + offsetof(struct ipv6hdr, saddr);
	} else {
		return fields;
	}
	fields.end = fields.source + 2 * size;
	if (frame_enter_ip(&frame))
		find_transport(&frame, &fields);
	return fields;
}

static __sum16 *transport_checksum(struct sk_buff *skb, const struct fields *fields)
{
	__sum16 *checksum = (__sum16 *)(skb->data + fields->checksum);

	/* A UDP checksum of zero means that the sender computed none. */
	if (fields->port && !*checksum && skb->ip_summed != CHECKSUM_PARTIAL)
		return NULL;
	return fields->checksum ? checksum : NULL;
}

static void set_address(struct sk_buff *skb, const struct fields *fields, __sum16 *checksum,
			u32 offset, const u8 *address, u8 size)
{
	for (u32 at = 0; at < size; at += sizeof(__be32)) {
		__be32 *word = (__be32 *)(skb->data + offset + at);
		__be32 from = get_unaligned(word), to = *(const __be32 *)(address + at);

		if (from == to)
			continue;
		if (fields->ip_checksum)
			csum_replace4((__sum16 *)(skb->data + fields->ip_checksum), from, to);
		if (checksum)
			inet_proto_csum_replace4(checksum, skb, from, to, true);
		/* IPv6 has no header checksum to offset the change, so skb->csum changes too. */
		if (!fields->ip_checksum && skb->ip_summed == CHECKSUM_COMPLETE)
			skb->csum = csum_add(csum_sub(skb->csum, (__force __wsum)from),
					     (__force __wsum)to);
		put_unaligned(to, word);
	}
}

static void set_ip(struct sk_buff *skb, const struct fields *fields,
		   const struct reseq_endpoint *as)
{
	__sum16 *checksum = transport_checksum(skb, fields);
	__be16 *port = (__be16 *)(skb->data + fields->port);

	set_address(skb, fields, checksum, fields->source, as->source, as->source_size);
	set_address(skb, fields, checksum, fields->source + as->address_size, as->address,
		    as->address_size);
	if (as->port && fields->port) {
		if (checksum)
			inet_proto_csum_replace2(checksum, skb, *port, htons(as->port), false);
		else if (skb->ip_summed == CHECKSUM_COMPLETE)
			skb->ip_summed = CHECKSUM_NONE;
		*port = htons(as->port);
	}
	if (checksum && fields->port && !*checksum)
		*checksum = CSUM_MANGLED_0;
	skb_clear_hash(skb);
	skb_dst_drop(skb);
}

/* The stack has moved the outer tag out of the frame by now. Its priority stays. */
static void set_vlan(struct sk_buff *skb, u16 vlan)
{
	if (!vlan)
		__vlan_hwaccel_clear_tag(skb);
	else if (skb_vlan_tag_present(skb))
		skb->vlan_tci = (skb->vlan_tci & ~VLAN_VID_MASK) | vlan;
	else
		__vlan_hwaccel_put_tag(skb, htons(ETH_P_8021Q), vlan);
}

/* The device at which the packet would end if @dev received it, or NULL if its VLAN has none. */
static struct net_device *receiver(struct net_device *dev, const struct sk_buff *skb)
{
	if (!skb_vlan_tag_present(skb) || !skb_vlan_tag_get_id(skb))
		return dev;
	return __vlan_find_dev_deep_rcu(dev, skb->vlan_proto, skb_vlan_tag_get_id(skb));
}

static bool has_ipv4(struct net_device *dev, __be32 address)
{
	struct in_device *in_dev = __in_dev_get_rcu(dev);

	if (!in_dev)
		return false;
	for (const struct ip_mc_list *group = rcu_dereference(in_dev->mc_list); group;
	     group = rcu_dereference(group->next_rcu))
		if (group->multiaddr == address)
			return true;
	for (const struct in_ifaddr *own = rcu_dereference(in_dev->ifa_list); own;
	     own = rcu_dereference(own->ifa_next))
		if (own->ifa_local == address)
			return true;
	return false;
}

static bool has_ipv6(struct net_device *dev, const u8 *address)
{
	struct inet6_dev *idev = __in6_dev_get(dev);
	const struct inet6_ifaddr *own;
	bool found = false;

	if (!idev)
		return false;
	read_lock_bh(&idev->lock);
	for (const struct ifmcaddr6 *group = rcu_dereference(idev->mc_list); group && !found;
	     group = rcu_dereference(group->next))
		found = !memcmp(&group->mca_addr, address, RESEQ_IPV6_LEN);
	list_for_each_entry(own, &idev->addr_list, if_list)
		found |= !memcmp(&own->addr, address, RESEQ_IPV6_LEN);
	read_unlock_bh(&idev->lock);
	return found;
}

/* Whether @dev has the packet's VLAN, and the address or the group that @as names. */
static bool listens(struct net_device *dev, const struct sk_buff *skb,
		    const struct reseq_endpoint *as)
{
	dev = receiver(dev, skb);
	if (!dev)
		return false;
	if (as->address_size == RESEQ_IPV4_LEN)
		return has_ipv4(dev, *(const __be32 *)as->address);
	if (as->address_size == RESEQ_IPV6_LEN)
		return has_ipv6(dev, as->address);
	return !as->address_size || !memcmp(dev->dev_addr, as->address, ETH_ALEN);
}

/* One of the devices that the qdisc orders. It is NULL if there are no more, or it has just gone. */
static struct net_device *ordered_device(const struct reseq_ingress *ingress, u32 index)
{
	int ifindex = index < TC_RESEQ_MAX_DEVICES ? READ_ONCE(ingress->ifindexes[index]) : 0;

	return dev_get_by_index_rcu(dev_net(qdisc_dev(ingress->sch)), ifindex);
}

/*
 * The device that @as names must be one of the qdisc's, or be stacked on one. Any other device
 * would also receive its own copy of each packet. One beneath the qdisc's would send the packet
 * through the hook again.
 */
static struct net_device *named_device(const struct reseq_ingress *ingress,
				       const struct sk_buff *skb, const struct reseq_endpoint *as)
{
	struct net_device *named = dev_get_by_index_rcu(dev_net(skb->dev), as->device), *dev;

	for (u32 i = 0; named && (dev = ordered_device(ingress, i)); i++)
		if (dev == named || netdev_has_upper_dev_all_rcu(dev, named))
			return named;
	return NULL;
}

/* The first of the qdisc's devices that listens, unless the packet's own does; or NULL. */
static struct net_device *listening_device(const struct reseq_ingress *ingress,
					   const struct sk_buff *skb,
					   const struct reseq_endpoint *as)
{
	struct net_device *dev;

	if (listens(skb->dev, skb, as))
		return skb->dev;
	for (u32 i = 0; (dev = ordered_device(ingress, i)); i++)
		if (dev != skb->dev && listens(dev, skb, as))
			return dev;
	return NULL;
}

static void set_device(struct sk_buff *skb, struct net_device *dev)
{
	if (!dev || dev == skb->dev || dev->type != skb->dev->type)
		return;
	if (is_vlan_dev(dev) && !is_vlan_dev(skb->dev))
		__vlan_hwaccel_clear_tag(skb);
	skb->dev = dev;
	skb->skb_iif = dev->ifindex;
	reseq_ingress_cb(skb)->origin = 0;
	skb_dst_drop(skb);
}

static bool has_macs(const struct sk_buff *skb)
{
	return skb->dev->type == ARPHRD_ETHER && skb_network_offset(skb) >= ETH_HLEN;
}

static const u8 *own_mac(const struct sk_buff *skb)
{
	return (receiver(skb->dev, skb) ?: skb->dev)->dev_addr;
}

/* A frame for another host, as at a bridge's port, keeps its MAC address unless @as gives one. */
static void set_mac(struct sk_buff *skb, const struct fields *fields,
		    const struct reseq_endpoint *as, bool was_for_host)
{
	bool is_for_group = fields->source && reseq_is_ip_group(as->address, as->address_size);
	u8 *mac = skb->data;

	if (as->address_size == ETH_ALEN)
		memcpy(mac, as->address, ETH_ALEN);
	else if (is_for_group && as->address_size == RESEQ_IPV4_LEN)
		ip_eth_mc_map(*(const __be32 *)as->address, (char *)mac);
	else if (is_for_group)
		ipv6_eth_mc_map((const struct in6_addr *)as->address, (char *)mac);
	else if (was_for_host || (fields->source && is_multicast_ether_addr(mac)))
		memcpy(mac, own_mac(skb), ETH_ALEN);

	if (is_multicast_ether_addr(mac))
		skb->pkt_type = is_broadcast_ether_addr(mac) ? PACKET_BROADCAST : PACKET_MULTICAST;
	else
		skb->pkt_type = ether_addr_equal_unaligned(mac, skb->dev->dev_addr) ?
					PACKET_HOST :
					PACKET_OTHERHOST;
}

static void rewrite(const struct reseq_ingress *ingress, struct sk_buff *skb,
		    const struct fields *fields, const struct reseq_endpoint *as)
{
	bool was_for_host = has_macs(skb) && (skb->pkt_type == PACKET_HOST ||
					      ether_addr_equal_unaligned(skb->data, own_mac(skb)));

	if (fields->source)
		set_ip(skb, fields, as);
	if (as->has_vlan && has_macs(skb))
		set_vlan(skb, as->vlan);
	if (as->device != skb->dev->ifindex)
		set_device(skb, as->device ? named_device(ingress, skb, as) :
					     listening_device(ingress, skb, as));
	if (has_macs(skb))
		set_mac(skb, fields, as, was_for_host);
}

/* reseq_arrive() for a rule with "deliver_as". */
enum reseq_fate reseq_arrive_as(struct Qdisc *sch, struct reseq_engine *engine,
				const struct reseq_rule *rule, const struct reseq_reading *reading,
				struct sk_buff *skb, u64 now)
{
	struct fields fields = find_fields(skb, rule->deliver_as.address_size);
	const struct reseq_sched *q = qdisc_priv(sch);
	enum reseq_fate fate;

	/* This may change the packet's cost, which must stay as it is once the engine has it. */
	if (skb_ensure_writable(skb, fields.end))
		return RESEQ_FATE_NO_MEMORY;
	fate = (enum reseq_fate)reseq_arrive(engine, rule, reading, reseq_packet_of(skb), now);
	/*
	 * The rest of a fragmented datagram has no number and passes as it is. So its first
	 * fragment must stay as it is too, and every path's copy of it is delivered.
	 */
	if (fate > RESEQ_FATE_HELD || reading->flags & RESEQ_FRAGMENT)
		return fate;
	/* A link takes its frames back itself. */
	if (!READ_ONCE(q->ingress->link))
		rewrite(q->ingress, skb, &fields, &rule->deliver_as);
	return fate;
}
