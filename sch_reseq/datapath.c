// SPDX-License-Identifier: GPL-2.0
/* The steps of datapath.h that few packets take: other filters, batches, R-TAGs and discards. */
#include <linux/udp.h>

#include "datapath.h"
#include "link_port.h"

/* Which counters a discard raises, besides those that the engine keeps. */
#define DROP	  BIT(0)
#define OVERLIMIT BIT(1)
#define OTHER	  BIT(2)

static const struct discard {
	enum skb_drop_reason reason;
	u8 counters;
} discards[] = {
	[RESEQ_FATE_DUPLICATE] = { SKB_DROP_REASON_QDISC_DROP, DROP },
	[RESEQ_FATE_LATE] = { SKB_DROP_REASON_QDISC_DROP, DROP },
	[RESEQ_FATE_OVERFLOW] = { SKB_DROP_REASON_QDISC_OVERLIMIT, DROP | OVERLIMIT },
	[RESEQ_FATE_OVER_LIMIT] = { SKB_DROP_REASON_QDISC_OVERLIMIT, DROP | OVERLIMIT },
	[RESEQ_FATE_NO_MEMORY] = { SKB_DROP_REASON_NOMEM, DROP | OTHER },
	[RESEQ_FATE_FILTERED] = { SKB_DROP_REASON_TC_EGRESS, DROP | OTHER },
	[RESEQ_FATE_STOLEN] = { .counters = OTHER },
	[RESEQ_FATE_NO_DEVICE] = { SKB_DROP_REASON_DEV_READY, DROP },
	[RESEQ_FATE_RESET] = { SKB_DROP_REASON_QUEUE_PURGE, 0 },
};

/* Counts and frees a packet that will not leave. @skb is NULL if an action has freed it. */
void reseq_discard(struct Qdisc *sch, struct sk_buff *skb, enum reseq_fate fate,
		   enum reseq_side side)
{
	enum skb_drop_reason reason = discards[fate].reason;
	struct reseq_sched *q = qdisc_priv(sch);
	u8 counters = discards[fate].counters;

	if (counters & OTHER)
		this_cpu_inc(q->cpu_stats->other_drops);
	if (side == RESEQ_IN_QUEUE) {
		if (counters & DROP)
			qdisc_qstats_drop(sch);
		if (counters & OVERLIMIT)
			qdisc_qstats_overlimit(sch);
	} else {
		if (counters & DROP)
			this_cpu_inc(q->cpu_stats->drops);
		if (counters & OVERLIMIT)
			this_cpu_inc(q->cpu_stats->overlimits);
		if (fate == RESEQ_FATE_FILTERED)
			reason = SKB_DROP_REASON_TC_INGRESS;
	}
	if (!skb)
		return;
	skb_mark_not_on_list(skb);
	if (fate == RESEQ_FATE_STOLEN)
		consume_skb(skb);
	else
		kfree_skb_reason(skb, reason);
}

/* reseq_classify() for filters of any kind. At ingress they run as they do at tc's own ingress. */
struct reseq_class *reseq_run_filters(struct Qdisc *sch, struct sk_buff *skb, u32 len,
				      enum reseq_side side, enum reseq_fate *fate)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct tcf_result result = {};

	if (side == RESEQ_AT_INGRESS) {
		memset(skb->cb, 0, sizeof(skb->cb));
		qdisc_skb_cb(skb)->pkt_len = skb->len;
		reseq_set_segments(skb, skb_is_gso(skb) ? skb_shinfo(skb)->gso_segs : 1);
#ifdef CONFIG_NET_CLS_ACT
		skb->tc_at_ingress = 1;
#endif
	}
	switch (tcf_classify(skb, NULL, rcu_dereference_bh(q->filter_list), &result, false)) {
	case TC_ACT_UNSPEC:
		return &q->fallback;
	case TC_ACT_CONSUMED:
		skb = NULL;
		fallthrough;
	case TC_ACT_STOLEN:
	case TC_ACT_QUEUED:
	case TC_ACT_TRAP:
		*fate = RESEQ_FATE_STOLEN;
		break;
	case TC_ACT_SHOT:
	case TC_ACT_REDIRECT:
		*fate = RESEQ_FATE_FILTERED;
		break;
	default:
		return reseq_enter_class(q, reseq_class_find(sch, result.classid), skb, len);
	}
	reseq_discard(sch, skb, *fate, side);
	return NULL;
}

static bool has_ethernet_header(const struct sk_buff *skb)
{
	int len = skb_network_offset(skb);

	if (!reseq_is_ethernet(skb->dev))
		return false;
	if (likely(len == ETH_HLEN))
		return true;
	/* An ifb claims to be Ethernet even for packets from a device with no MAC header. */
	return len > ETH_HLEN && !(skb_is_redirected(skb) && (skb->protocol == htons(ETH_P_IP) ||
							      skb->protocol == htons(ETH_P_IPV6)));
}

/* reseq_enter_from_ethernet() for any link header, or none. */
bool reseq_enter_from_link(const struct sk_buff *skb, struct reseq_frame *frame,
			   const struct reseq_rule *rule)
{
	if (has_ethernet_header(skb))
		reseq_frame_start_ethernet(frame);
	else
		reseq_frame_start_at(frame, skb_network_offset(skb), ntohs(skb->protocol));
	return reseq_enter_base(frame, rule);
}

/* Narrows @frame to a datagram's payload. One walk over the batch finds them all. */
static bool enter_datagram(struct reseq_frame *frame, struct skb_seq_state *walk, u32 at, u32 end)
{
	const u8 *data __uninitialized;
	u32 in_line = skb_seq_read(at, &data, walk);

	if (!in_line)
		return false;
	frame->data = data - at;
	frame->linear = at + in_line;
	frame->offset = at;
	frame->end = end;
	return true;
}

static bool is_one_plain_number(const struct reseq_reading *reading)
{
	return !reading->flags && reading->span == 1;
}

/*
 * If the batch's datagrams are of one flow, and numbered one after the other, returns how many
 * they are, and else zero. @frame has just given @first, and is used up.
 */
static u32 count_run(struct sk_buff *skb, struct reseq_frame *frame, const struct reseq_rule *rule,
		     const struct reseq_reading *first)
{
	u32 size = skb_shinfo(skb)->gso_size, len = skb->len, at = frame->offset + size;
	u32 count = DIV_ROUND_UP(frame_left(frame), size);
	u64 id = first->key.id, number = first->number;
	struct reseq_reading reading = {};
	struct skb_seq_state walk;

	if (rule->base != TC_RESEQ_BASE_UDP || frame->end != len || !is_one_plain_number(first) ||
	    count > UDP_MAX_SEGMENTS)
		return 0;
	skb_prepare_seq_read(skb, 0, len, &walk);
	for (; at < len; at += size)
		if (!enter_datagram(frame, &walk, at, min(at + size, len)) ||
		    !reseq_read_header(frame, rule, &reading) || !is_one_plain_number(&reading) ||
		    (reading.key.id != id && rule->key_fields & RESEQ_KEY_ID) ||
		    reading.number != reseq_wrap(rule, ++number))
			break;
	skb_abort_seq_read(&walk);
	return at >= len ? count : 0;
}

/*
 * The end of reseq_read_skb() for a GSO packet. Only UDP's batches have a number in each segment.
 * GRO joins datagrams by their addresses, ports and size, so those numbers may be in any order.
 */
bool reseq_read_batch(struct sk_buff *skb, struct reseq_frame *frame, const struct reseq_rule *rule,
		      struct reseq_parsed *parsed)
{
	if (!(skb_shinfo(skb)->gso_type & SKB_GSO_UDP_L4) || skb->encapsulation)
		return false;
	parsed->packets = rule->edits ? 0 : count_run(skb, frame, rule, &parsed->reading);
	return true;
}

/*
 * Returns the list of a batch's segments, and frees the batch. If that fails, it returns NULL and
 * leaves the batch whole.
 */
struct sk_buff *reseq_split(struct sk_buff *skb, enum reseq_side side)
{
	struct sk_buff *segments;

	if (side == RESEQ_IN_QUEUE)
		segments = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	else
		segments = __skb_gso_segment(skb, NETIF_F_SG | NETIF_F_HW_CSUM, false);
	if (IS_ERR_OR_NULL(segments))
		return NULL;
	/* A batch that GRO made as a list is its own first segment, and has gained a reference. */
	consume_skb(skb);
	for (skb = segments; skb; skb = skb->next) {
		qdisc_skb_cb(skb)->pkt_len = skb->len;
		reseq_set_segments(skb, 1);
	}
	return segments;
}

/*
 * Removes IEEE 802.1CB's R-TAG, which the stack does not know. @offset is that of the byte after
 * the tag's EtherType. The addresses and any VLAN tags move up over the tag. qdisc_pkt_len()
 * stays as it is, because the parents have read it.
 */
int reseq_untag(struct sk_buff *skb, u32 offset, enum reseq_side side)
{
	u32 before = offset - sizeof(__be16);
	int err = skb_ensure_writable(skb, offset + RESEQ_RTAG_LEN);

	if (err)
		return err;
	/* A received packet's checksum starts after the link header, whose end is about to move. */
	if (side == RESEQ_AT_INGRESS)
		skb_postpush_rcsum(skb, skb->data, skb_network_offset(skb));
	skb_postpull_rcsum(skb, skb->data + before, RESEQ_RTAG_LEN);
	memmove(skb->data + RESEQ_RTAG_LEN, skb->data, before);
	__skb_pull(skb, RESEQ_RTAG_LEN);
	if (side == RESEQ_AT_INGRESS)
		skb_postpull_rcsum(skb, skb->data, ETH_HLEN);

	skb_reset_mac_header(skb);
	skb_set_network_header(skb, ETH_HLEN);
	skb_reset_mac_len(skb);
	skb->protocol = eth_hdr(skb)->h_proto;
	if (skb->ip_summed != CHECKSUM_PARTIAL)
		skb_set_transport_header(skb, ETH_HLEN);
	/* The flow dissector stopped at the tag, so the packet's hash must be computed again. */
	skb_clear_hash(skb);
	skb->tc_index = RESEQ_UNTAGGED_INDEX;
	return 0;
}
