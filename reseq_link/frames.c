// SPDX-License-Identifier: GPL-2.0
/* The datapath: frames get their tag and go to the legs, and come from the legs. */
#include <linux/etherdevice.h>
#include <linux/if_vlan.h>

#include "compat.h"
#include "link.h"

#define MAX_VLAN_TAGS 2

/* A frame's hash is this, plus the number of links that have sent it. */
#define LINK_HASH   0xf1c17a60
#define MAX_NESTING 2

/* Returns the offset of the EtherType that follows the VLAN tags, and their ids in *@vlans. */
static u32 skip_vlans(const u8 *frame, u32 *vlans)
{
	u32 offset = 2 * ETH_ALEN;

	*vlans = 0;
	for (int tags = 0; tags < MAX_VLAN_TAGS; tags++, offset += VLAN_HLEN) {
		const __be16 *tag = (const __be16 *)(frame + offset);
		u32 id = ntohs(tag[1]) & VLAN_VID_MASK;

		if (!eth_type_vlan(tag[0]))
			break;
		/* A tag with no id gives only a priority. */
		if (id)
			*vlans = *vlans << 16 | id;
	}
	return offset;
}

/*
 * One hash for all frames keeps them in order in a leg whose qdisc or queues go by flow.
 * It also survives a tunnel, and so betrays one that is routed through the link itself.
 */
static bool set_hash(struct sk_buff *skb)
{
	u32 nesting = skb->hash - LINK_HASH;

	if (unlikely(nesting == MAX_NESTING))
		return false;
	__skb_set_sw_hash(skb, LINK_HASH + (nesting < MAX_NESTING ? nesting + 1 : 1), true);
	return true;
}

/* The link offers no TSO, so the frame is one segment. */
static int add_tag(struct reseq_link *link, struct sk_buff *skb, u32 *number)
{
	u32 offset, vlans;

	if (skb->ip_summed == CHECKSUM_PARTIAL && skb_checksum_help(skb))
		return -EINVAL;
	/* Padding first, so that the frame is still long enough once it is untagged. */
	if (__skb_put_padto(skb, ETH_ZLEN, false) ||
	    !pskb_may_pull(skb, ETH_HLEN + MAX_VLAN_TAGS * VLAN_HLEN) ||
	    skb_cow_head(skb, sizeof(struct rtag)))
		return -ENOMEM;
	offset = skip_vlans(skb->data, &vlans);
	*number = reseq_counters_next(&link->counters, skb->data, vlans);

	__skb_push(skb, sizeof(struct rtag));
	memmove(skb->data, skb->data + sizeof(struct rtag), offset);
	*(struct rtag *)(skb->data + offset) =
		(struct rtag){ .type = htons(RTAG_ETHERTYPE), .number = htons(*number) };

	skb_reset_mac_header(skb);
	skb_set_network_header(skb, ETH_HLEN);
	skb_reset_mac_len(skb);
	skb->protocol = eth_hdr(skb)->h_proto;
	skb->ip_summed = CHECKSUM_NONE;
	skb->tc_index = 0;
	return 0;
}

static bool send_on(struct net_device *leg, struct sk_buff *skb)
{
	int result;

	if (!skb)
		return false;
	skb->dev = leg;
	result = dev_queue_xmit(skb);
	return !net_xmit_eval(result);
}

/* This and the next consume the frame, and return whether a leg took it. */
static bool send_copies(struct reseq_link *link, struct sk_buff *skb)
{
	struct net_device *last = NULL;
	bool sent = false;

	/* Or a leg that hangs would fill the socket's buffer, and stop the others too. */
	skb_orphan(skb);
	for (u32 place = 0; place < RESEQ_LINK_MAX_LEGS; place++) {
		struct net_device *leg = rcu_dereference_bh(link->legs[place].dev);

		if (!reseq_leg_works(leg))
			continue;
		if (last)
			sent |= send_on(last, skb_clone(skb, GFP_ATOMIC));
		last = leg;
	}
	if (last)
		return send_on(last, skb) || sent;
	kfree_skb(skb);
	return false;
}

static bool send_in_turn(struct reseq_link *link, struct sk_buff *skb, u32 number)
{
	u32 turn = READ_ONCE(link->turns[number % READ_ONCE(link->turn_count)]);

	for (u32 step = 0; step < RESEQ_LINK_MAX_LEGS; step++) {
		u32 place = (turn + step) % RESEQ_LINK_MAX_LEGS;
		struct net_device *leg = rcu_dereference_bh(link->legs[place].dev);

		if (likely(reseq_leg_works(leg)))
			return send_on(leg, skb);
	}
	kfree_skb(skb);
	return false;
}

netdev_tx_t reseq_link_xmit(struct sk_buff *skb, struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);
	u32 len = skb->len, number;
	bool sent = false;

	if (unlikely(!set_hash(skb))) {
		net_warn_ratelimited("%s: a leg is a tunnel that is routed through the link\n",
				     dev->name);
		kfree_skb(skb);
	} else if (unlikely(add_tag(link, skb, &number))) {
		kfree_skb(skb);
	} else if (READ_ONCE(link->mode) == RESEQ_LINK_MODE_COPY) {
		sent = send_copies(link, skb);
	} else {
		sent = send_in_turn(link, skb, number);
	}

	if (likely(sent))
		dev_sw_netstats_tx_add(dev, 1, len);
	else
		DEV_STATS_INC(dev, tx_dropped);
	return NETDEV_TX_OK;
}

/* The stack has taken any outer VLAN tag off, so at most one is left in the frame. */
static bool has_tag(const struct sk_buff *skb)
{
	const struct vlan_hdr *vlan;
	struct vlan_hdr copy;

	if (!eth_type_vlan(skb->protocol))
		return skb->protocol == htons(RTAG_ETHERTYPE);
	vlan = skb_header_pointer(skb, 0, sizeof(copy), &copy);
	return vlan && vlan->h_vlan_encapsulated_proto == htons(RTAG_ETHERTYPE);
}

/* For a frame that no qdisc has untagged. skb->data is just after its first EtherType. */
static int remove_tag(struct sk_buff *skb)
{
	u32 vlan_len = eth_type_vlan(skb->protocol) ? VLAN_HLEN : 0;
	int err = skb_ensure_writable(skb, vlan_len + sizeof(struct rtag));

	if (err)
		return err;
	memmove(skb->data - ETH_HLEN + sizeof(struct rtag), skb->data - ETH_HLEN,
		2 * ETH_ALEN + vlan_len);
	__skb_pull(skb, sizeof(struct rtag));
	skb_checksum_complete_unset(skb);
	return 0;
}

rx_handler_result_t reseq_link_receive(struct sk_buff **pskb)
{
	struct net_device *dev = rcu_dereference((*pskb)->dev->rx_handler_data);
	/* This is the trace that the qdisc's untag leaves. */
	bool untagged = (*pskb)->tc_index == RTAG_ETHERTYPE;
	struct sk_buff *skb;

	if (!untagged && !has_tag(*pskb))
		return RX_HANDLER_PASS;
	skb = skb_share_check(*pskb, GFP_ATOMIC);
	/* Our own frames return if a switch joins two legs. */
	if (unlikely(!skb || !netif_running(dev) ||
		     ether_addr_equal(eth_hdr(skb)->h_source, dev->dev_addr) ||
		     (!untagged && remove_tag(skb)))) {
		DEV_STATS_INC(dev, rx_dropped);
		kfree_skb(skb);
		return RX_HANDLER_CONSUMED;
	}

	/* From here on it is new to the stack: the link's filters must all see it. */
	skb->tc_index = 0;
	skb_reset_redirect(skb);
	skb_clear_hash(skb);
	__skb_push(skb, ETH_HLEN);
	dev_sw_netstats_rx_add(dev, skb->len);
	skb->pkt_type = PACKET_HOST;
	skb->protocol = eth_type_trans(skb, dev);
	skb_reset_network_header(skb);
	skb_reset_mac_len(skb);
	*pskb = skb;
	return RX_HANDLER_ANOTHER;
}
