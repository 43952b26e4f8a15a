// SPDX-License-Identifier: GPL-2.0
/* Removal of IEEE 802.1CB's R-TAG, which the stack does not know. */
#include "skb.h"

/*
 * @offset is that of the byte after the tag's EtherType. The addresses and any VLAN
 * tags move up over the tag. qdisc_pkt_len() stays: the parents have read it.
 */
int reseq_untag(struct sk_buff *skb, u32 offset)
{
	u32 before = offset - sizeof(__be16);
	int err = skb_ensure_writable(skb, offset + RESEQ_RTAG_LEN);

	if (err)
		return err;
	skb_postpull_rcsum(skb, skb->data + before, RESEQ_RTAG_LEN);
	memmove(skb->data + RESEQ_RTAG_LEN, skb->data, before);
	__skb_pull(skb, RESEQ_RTAG_LEN);

	skb_reset_mac_header(skb);
	skb_set_network_header(skb, ETH_HLEN);
	skb_reset_mac_len(skb);
	skb->protocol = eth_hdr(skb)->h_proto;
	if (skb->ip_summed != CHECKSUM_PARTIAL)
		skb_set_transport_header(skb, ETH_HLEN);
	/* The hash could not see past the tag. */
	skb_clear_hash(skb);
	skb->tc_index = RESEQ_UNTAGGED_INDEX;
	return 0;
}
