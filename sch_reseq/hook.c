// SPDX-License-Identifier: GPL-2.0
/*
 * The netfilter ingress hook. It comes after XDP, tc and the firewall's netdev chains,
 * and before VLAN devices, bridges and bonds.
 *
 * A packet is classified and read under RCU alone. One that no rule recognises goes on in
 * place. The others are all taken, even those in order: the stack runs the hooks for a whole
 * batch before it delivers any of it, so what we release would overtake what we let pass.
 */
#include "qdisc.h"

#ifdef RESEQ_HAS_INGRESS
#include <linux/ip.h>
#include <net/ip.h>
#include <net/ipv6.h>

#include "drain.h"

/* A packet on its way in, and what is known of it. */
struct arrival {
	struct reseq_reading reading;
	struct reseq_frame frame;
	const struct reseq_config *config; /* the rule that read it */
};

static __always_inline u32 link_header_len(const struct sk_buff *skb)
{
	return reseq_is_ethernet(skb->dev) ? skb->mac_len : 0;
}

/* Filters run as they do at tc's ingress. Returns NULL if an action took the packet. */
static __always_inline struct reseq_class *classify(struct Qdisc *sch, struct sk_buff *skb)
{
	struct reseq_sched *q = qdisc_priv(sch);
	const struct tcf_proto *tp = rcu_dereference_bh(q->filter_list);
	struct reseq_class *cl;
	int action;

	if (likely(reseq_filters_are_ours(tp)))
		return reseq_classify_directly(skb, sch, tp, skb->len + link_header_len(skb));
	memset(skb->cb, 0, sizeof(skb->cb));
	qdisc_skb_cb(skb)->pkt_len = skb->len;
	reseq_set_segments(skb, skb_is_gso(skb) ? skb_shinfo(skb)->gso_segs : 1);
	skb->tc_at_ingress = 1;
	cl = reseq_classify(skb, sch, skb->len + link_header_len(skb), &action);
	if (likely(cl))
		return cl;
	this_cpu_inc(q->cpu_stats->other_drops);
	if (reseq_action_drops(action)) {
		this_cpu_inc(q->cpu_stats->drops);
		kfree_skb(skb);
	} else if (action != TC_ACT_CONSUMED) {
		consume_skb(skb);
	}
	return NULL;
}

static __always_inline bool recognise(const struct reseq_class *cl, const struct sk_buff *skb,
				      struct arrival *arrival)
{
	arrival->config = rcu_dereference(cl->config);
	if (unlikely(!arrival->config) ||
	    arrival->config->rule.carrier == &reseq_carriers[RESEQ_CARRIER_NONE])
		return false;
	return reseq_read_skb(&arrival->frame, skb, skb_network_offset(skb) >= ETH_HLEN,
			      &arrival->config->rule, &arrival->reading);
}

/* For a packet that we have taken, and that has no turn to wait for. */
static noinline void deliver_unordered(struct Qdisc *sch, struct sk_buff *skb)
{
	struct reseq_sched *q = qdisc_priv(sch);

	this_cpu_inc(q->cpu_stats->passed);
	reseq_deliver(sch, skb);
}

static noinline void discard(struct Qdisc *sch, struct sk_buff *skb, enum reseq_verdict verdict)
{
	struct reseq_sched *q = qdisc_priv(sch);

	this_cpu_inc(q->cpu_stats->drops);
	if (verdict != RESEQ_DUPLICATE && verdict != RESEQ_LATE)
		this_cpu_inc(q->cpu_stats->overlimits);
	kfree_skb(skb);
}

/* A received packet's checksum starts after the link header, whose end moves. */
static noinline int untag(struct sk_buff *skb, u32 offset)
{
	int err;

	skb_postpush_rcsum(skb, skb->data, skb_network_offset(skb));
	err = reseq_untag(skb, offset);
	skb_postpull_rcsum(skb, skb->data, skb_network_offset(skb));
	return err;
}

/* Returns the flow's shard, locked. */
static __always_inline struct reseq_shard *lock_shard(struct reseq_sched *q,
						      const struct arrival *arrival)
{
	struct reseq_shard *shard = q->shards;

	/* Not by skb->hash, which differs between a flow's legs. */
	if (q->shard_count > 1)
		shard += reciprocal_scale(
			reseq_hash(&q->secret, &arrival->reading.key, arrival->config->rule.id),
			q->shard_count);
	spin_lock(&shard->lock);
	if (q->shard_count > 1)
		reseq_claim_memory(shard, q);
	return shard;
}

/* Under a shard's lock: whether the rule that read the packet is still in force. */
static __always_inline bool is_current(const struct reseq_class *cl, const struct arrival *arrival)
{
	return arrival->config == rcu_access_pointer(cl->config);
}

/* Does what the engine's verdict on @skb calls for, and unlocks the shard. */
static __always_inline void conclude(struct Qdisc *sch, struct reseq_shard *shard,
				     struct sk_buff *skb, enum reseq_verdict verdict)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (likely(reseq_peek(&shard->engine) == reseq_packet_of(skb) && !shard->draining)) {
		reseq_dequeue(&shard->engine);
		shard->draining = true;
		spin_unlock(&shard->lock);
		skb_mark_not_on_list(skb);
		reseq_deliver(sch, skb);
		spin_lock(&shard->lock);
		shard->draining = false;
	} else if (verdict <= RESEQ_HELD) {
		reseq_park(skb);
	}
	if (unlikely(!reseq_is_settled(shard)))
		reseq_serve_rest(shard);
	if (q->shard_count > 1)
		reseq_share_sums(shard);
	spin_unlock(&shard->lock);
	if (unlikely(verdict > RESEQ_HELD))
		discard(sch, skb, verdict);
}

/* Gives the engine a packet with one number. False if it must be read again. */
static __always_inline bool order(struct Qdisc *sch, const struct reseq_class *cl,
				  struct sk_buff *skb, const struct arrival *arrival)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_shard *shard = lock_shard(q, arrival);
	enum reseq_verdict verdict;

	if (unlikely(!is_current(cl, arrival))) {
		spin_unlock(&shard->lock);
		return false;
	}
	qdisc_skb_cb(skb)->pkt_len = skb->len;
	if (unlikely(cl->rule.untag) && untag(skb, arrival->frame.offset)) {
		shard->engine.totals.other_drops++;
		verdict = RESEQ_OVER_LIMIT;
	} else {
		verdict = reseq_arrive(&shard->engine, &cl->rule, &arrival->reading,
				       reseq_packet_of(skb), reseq_cost(skb),
				       reseq_read_clock(&shard->engine));
	}
	conclude(sch, shard, skb, verdict);
	return true;
}

static __always_inline bool has_one_number(const struct sk_buff *skb, const struct arrival *arrival)
{
	return likely(!skb_is_gso(skb)) || arrival->config->rule.carrier->counts_bytes;
}

/* For a packet that we have taken, and have yet to read. It is never split. */
static noinline void read_and_order(struct Qdisc *sch, const struct reseq_class *cl,
				    struct sk_buff *skb, struct arrival *arrival)
{
	while (recognise(cl, skb, arrival) && has_one_number(skb, arrival))
		if (order(sch, cl, skb, arrival))
			return;
	deliver_unordered(sch, skb);
}

/* False if the batch must be split. */
static bool order_whole(struct Qdisc *sch, const struct reseq_class *cl, struct sk_buff *skb,
			struct arrival *arrival)
{
	u32 count =
		reseq_count_run(skb, &arrival->frame, &arrival->config->rule, &arrival->reading);
	struct reseq_shard *shard;

	if (!count)
		return false;
	shard = lock_shard(qdisc_priv(sch), arrival);
	if (!is_current(cl, arrival) ||
	    !reseq_arrive_run(&shard->engine, &cl->rule, &arrival->reading, reseq_packet_of(skb),
			      count, reseq_read_clock(&shard->engine))) {
		spin_unlock(&shard->lock);
		return false;
	}
	conclude(sch, shard, skb, RESEQ_READY);
	return true;
}

static noinline void order_batch(struct Qdisc *sch, const struct reseq_class *cl,
				 struct sk_buff *skb, struct arrival *arrival)
{
	struct sk_buff *segments = NULL, *next;

	if (order_whole(sch, cl, skb, arrival))
		return;
	if (reseq_is_udp_batch(skb))
		segments = __skb_gso_segment(skb, NETIF_F_SG | NETIF_F_HW_CSUM, false);
	if (IS_ERR_OR_NULL(segments)) {
		deliver_unordered(sch, skb);
		return;
	}
	consume_skb(skb);
	skb_list_walk_safe(segments, skb, next) {
		skb_mark_not_on_list(skb);
		read_and_order(sch, cl, skb, arrival);
	}
}

static __always_inline bool is_last_hook(const struct reseq_hook *hook, const struct sk_buff *skb)
{
	const struct nf_hook_entries *entries = rcu_dereference(skb->dev->nf_hooks_ingress);

	return !entries || entries->hooks[entries->num_hook_entries - 1].priv == hook;
}

/*
 * A chain of the same priority, loaded earlier, comes after us. It must see what we take too.
 * Other qdiscs' hooks must not: each would nest within the last, and the stack is short.
 * Returns whether we still have the packet.
 */
static bool run_later_hooks(const struct reseq_hook *hook, struct sk_buff *skb,
			    const struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries = rcu_dereference(skb->dev->nf_hooks_ingress);
	u32 count = entries ? entries->num_hook_entries : 0, next = 0;

	/* If we have just been removed, twice is better than never. */
	for (u32 i = 0; i < count; i++)
		if (entries->hooks[i].priv == hook)
			next = i + 1;
	for (; next < count; next++) {
		const struct nf_hook_entry *entry = &entries->hooks[next];
		unsigned int verdict;

		if (READ_ONCE(entry->hook) == reseq_hook)
			continue;
		verdict = nf_hook_entry_hookfn(entry, skb, (struct nf_hook_state *)state) &
			  NF_VERDICT_MASK;
		if (verdict == NF_ACCEPT)
			continue;
		if (verdict != NF_STOLEN)
			kfree_skb(skb);
		return false;
	}
	return true;
}

/* Makes the packet ours alone, with the firewall behind it. Returns NULL if it has gone. */
static struct sk_buff *take(const struct reseq_hook *hook, struct sk_buff *skb,
			    const struct nf_hook_state *state)
{
	__skb_pull(skb, skb_network_offset(skb));
	if (state && !run_later_hooks(hook, skb, state))
		return NULL;
	skb = skb_share_check(skb, GFP_ATOMIC);
	if (skb)
		__skb_push(skb, link_header_len(skb));
	return skb;
}

static noinline void take_and_order(const struct reseq_hook *hook, const struct reseq_class *cl,
				    struct sk_buff *skb, const struct nf_hook_state *state,
				    struct arrival *arrival)
{
	skb = take(hook, skb, state);
	if (!skb)
		return;
	if (skb_is_gso(skb) && recognise(cl, skb, arrival) && !has_one_number(skb, arrival))
		order_batch(hook->sch, cl, skb, arrival);
	else
		read_and_order(hook->sch, cl, skb, arrival);
}

static noinline bool is_later_fragment_slowly(const struct sk_buff *skb)
{
	u32 at = skb_network_offset(skb);
	u8 ip[sizeof(struct ipv6hdr) + sizeof(struct frag_hdr)];

	if (skb->protocol == htons(ETH_P_IP))
		return reseq_copy(skb, at, ip, sizeof(struct iphdr)) &&
		       read_be16(ip + offsetof(struct iphdr, frag_off)) & IP_OFFSET;
	return reseq_copy(skb, at, ip, sizeof(ip)) &&
	       ip[offsetof(struct ipv6hdr, nexthdr)] == NEXTHDR_FRAGMENT &&
	       read_be16(ip + sizeof(struct ipv6hdr) + offsetof(struct frag_hdr, frag_off)) &
		       IP6_OFFSET;
}

/*
 * The first fragment stands for its datagram, which is whole when the last has come too.
 * Left in a batch, the others would make it late.
 */
static __always_inline bool is_later_fragment(const struct sk_buff *skb)
{
	bool in_line = skb_network_header(skb) + sizeof(struct iphdr) <= skb_tail_pointer(skb);

	if (skb->protocol == htons(ETH_P_IP)) {
		if (likely(in_line))
			return ip_hdr(skb)->frag_off & htons(IP_OFFSET);
	} else if (skb->protocol != htons(ETH_P_IPV6) ||
		   (in_line && ipv6_hdr(skb)->nexthdr != NEXTHDR_FRAGMENT)) {
		return false;
	}
	return is_later_fragment_slowly(skb);
}

static noinline unsigned int examine(const struct reseq_hook *hook, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	struct Qdisc *sch = hook->sch;
	struct reseq_sched *q = qdisc_priv(sch);
	const struct reseq_class *cl = &q->fallback;
	/* Zeroing this would add a tenth to the cost of a packet. */
	struct arrival arrival __uninitialized;
	u32 link_len;

	if (rcu_access_pointer(q->filter_list)) {
		cl = classify(sch, skb);
		if (unlikely(!cl))
			return NF_STOLEN;
	}
	link_len = link_header_len(skb);
	__skb_push(skb, link_len);

	/* Memory from the emergency reserves is only for the sockets that free memory. */
	if (recognise(cl, skb, &arrival) && likely(!skb_pfmemalloc(skb))) {
		if (unlikely(skb_shared(skb) || !is_last_hook(hook, skb)))
			take_and_order(hook, cl, skb, state, &arrival);
		else if (!has_one_number(skb, &arrival))
			order_batch(sch, cl, skb, &arrival);
		else if (unlikely(!order(sch, cl, skb, &arrival)))
			read_and_order(sch, cl, skb, &arrival);
		return NF_STOLEN;
	}
	if (unlikely(is_later_fragment(skb)) && !skb_pfmemalloc(skb)) {
		skb = take(hook, skb, state);
		if (skb)
			deliver_unordered(sch, skb);
		return NF_STOLEN;
	}
	this_cpu_inc(q->cpu_stats->passed);
	reseq_note_departure(sch, skb);
	__skb_pull(skb, link_len);
	return NF_ACCEPT;
}

/* Most of a host's traffic shows at a glance that it is not for the qdisc's only rule. */
static __always_inline bool is_plainly_other(struct reseq_sched *q, const struct sk_buff *skb)
{
	const struct reseq_config *config = rcu_dereference(q->fallback.config);

	return config && config->rule.shortcut && !rcu_access_pointer(q->filter_list) &&
	       skb->protocol == htons(ETH_P_IP) && skb_headlen(skb) > RESEQ_PLAIN_HEADERS_LEN &&
	       reseq_rules_out(&config->rule, skb->data);
}

/* @state is NULL where the device's other hooks are not to run. */
unsigned int reseq_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state)
{
	const struct reseq_hook *hook = priv;
	struct reseq_sched *q = qdisc_priv(hook->sch);

	/* Pairs with update(), so that the engines are ready. */
	if (unlikely(!smp_load_acquire(&hook->active)))
		return NF_ACCEPT;
#ifdef CONFIG_NET_REDIRECT
	skb->from_ingress = 0; /* for reseq_hook_behind_ifb() */
#endif
	if (!is_plainly_other(q, skb) || unlikely(reseq_is_tapped(hook->sch)))
		return examine(hook, skb, state);
	this_cpu_inc(q->cpu_stats->passed);
	reseq_count(&q->cpu_stats->sent, skb, skb->len + link_header_len(skb));
	return NF_ACCEPT;
}

#ifdef CONFIG_NET_REDIRECT
/* IP has checked the header and made notes in the control block, and relies on both. */
static unsigned int hook_within_ip(struct reseq_hook *hook, struct sk_buff *skb)
{
	u8 cb[sizeof(skb->cb)], header[sizeof(struct iphdr)];
	u32 len = skb->len;

	memcpy(cb, skb->cb, sizeof(cb));
	memcpy(header, skb->data, sizeof(header));
	if (reseq_hook(hook, skb, NULL) == NF_STOLEN)
		return NF_STOLEN;
	memcpy(skb->cb, cb, sizeof(cb));
	if (skb->len == len && !memcmp(header, skb->data, sizeof(header)))
		return NF_ACCEPT;
	/* A filter's action has changed it. */
	skb->tc_skip_classify = 1;
	netif_receive_skb_core(skb);
	return NF_STOLEN;
}

/*
 * What tc redirects to an ifb, for shaping, skips the ingress hooks on its way back.
 * The next place where it can be had is IP's first hook.
 */
unsigned int reseq_hook_behind_ifb(void *priv, struct sk_buff *skb,
				   const struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries;
	struct net_device *dev = skb->dev;

	/* A packet that goes back must not be bridged, or copied to upper devices, again. */
	if (!skb->from_ingress || rcu_access_pointer(dev->rx_handler) ||
	    netif_is_bridge_master(dev))
		return NF_ACCEPT;
	entries = rcu_dereference(dev->nf_hooks_ingress);
	for (u32 i = 0; entries && i < entries->num_hook_entries; i++)
		if (READ_ONCE(entries->hooks[i].hook) == reseq_hook &&
		    hook_within_ip(entries->hooks[i].priv, skb) == NF_STOLEN)
			return NF_STOLEN;
	return NF_ACCEPT;
}
#endif
#endif
