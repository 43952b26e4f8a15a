// SPDX-License-Identifier: GPL-2.0
/*
 * The netfilter ingress hook. It comes after XDP, tc and the firewall's netdev chains,
 * and before VLAN devices, bridges and bonds.
 *
 * A packet is classified and read under RCU alone. One that no rule recognises goes on in
 * place. The others are all taken, even those in order: the stack runs the hooks for a whole
 * batch before it delivers any of it, so what we release would overtake what we let pass.
 */
#include "fragments.h"
#include "shard.h"

/* Where a packet goes that the hook takes. */
struct route {
	const struct reseq_config *config; /* the rule that recognised it, or NULL */
	struct reseq_shard *shard;
	int origin; /* as in struct reseq_ingress_cb */
};

static __always_inline u32 link_header_len(const struct sk_buff *skb)
{
	return likely(reseq_is_ethernet(skb->dev)) ? skb->mac_len : 0;
}

/* Whether the class's rule recognises the packet. If not, the @route keeps its shard. */
static __always_inline bool recognise(struct reseq_ingress *ingress, const struct reseq_class *cl,
				      struct sk_buff *skb, struct reseq_parsed *parsed,
				      struct route *route)
{
	const struct reseq_config *config = rcu_dereference(cl->config);

	if (unlikely(!config) || !reseq_read_skb(skb, &config->rule, parsed)) {
		route->config = NULL;
		return false;
	}
	route->config = config;
	route->shard = ingress->shards;
	/* skb->hash would not do, as it differs between a flow's legs. */
	if (ingress->shard_count > 1)
		route->shard += reciprocal_scale(
			reseq_hash(&ingress->secret, &parsed->reading.key, config->rule.id),
			ingress->shard_count);
	return true;
}

/* Gives the packet to its shard. False if the packet must first be split, or read again. */
static __always_inline bool order(struct Qdisc *sch, const struct reseq_class *cl,
				  struct sk_buff *skb, const struct reseq_parsed *parsed,
				  const struct route *route)
{
	struct reseq_shard *shard = route->shard;
	struct reseq_engine *engine = &shard->instance->engine;
	enum reseq_fate fate;

	qdisc_skb_cb(skb)->pkt_len = skb->len;
	reseq_ingress_cb(skb)->origin = route->origin;
	reseq_shard_enter(shard);
	if (unlikely(!route->config)) {
		fate = reseq_pass_on(engine, skb);
	} else if (likely(route->config == rcu_access_pointer(cl->config))) {
		if (unlikely(parsed->reading.flags & RESEQ_FRAGMENT) &&
		    reseq_lead_fragments(shard, skb))
			reseq_shard_defer(shard);
		fate = reseq_order(sch, engine, &cl->rule, skb, parsed, RESEQ_AT_INGRESS);
	} else {
		fate = RESEQ_FATE_SPLIT;
	}
	if (unlikely(fate == RESEQ_FATE_SPLIT)) {
		spin_unlock(&shard->instance->lock);
		return false;
	}
	reseq_shard_leave(shard, sch, skb, fate);
	return true;
}

/*
 * Reads the packet again and orders it. If it is a batch that cannot be ordered whole, this returns
 * false if the caller @can_split it, and else lets it go on unordered.
 */
static noinline bool read_and_order(struct Qdisc *sch, const struct reseq_class *cl,
				    struct sk_buff *skb, struct route route, bool can_split)
{
	struct reseq_parsed parsed __uninitialized;

	for (;;) {
		if (recognise(route.shard->ingress, cl, skb, &parsed, &route) &&
		    parsed.packets != 1 && !can_split)
			route.config = NULL;
		if (order(sch, cl, skb, &parsed, &route))
			return true;
		if (parsed.packets != 1)
			return false;
	}
}

/* For a packet that has changed since it was read, or that order() has refused. */
static noinline void order_again(struct Qdisc *sch, const struct reseq_class *cl,
				 struct sk_buff *skb, struct route route)
{
	struct sk_buff *segments, *next;

	if (read_and_order(sch, cl, skb, route, true))
		return;
	segments = reseq_split(skb, RESEQ_AT_INGRESS);
	skb_list_walk_safe(segments ?: skb, skb, next) {
		skb_mark_not_on_list(skb);
		read_and_order(sch, cl, skb, route, false);
	}
}

static __always_inline bool is_last_hook(const struct reseq_hook *hook, const struct sk_buff *skb)
{
	const struct nf_hook_entries *entries = rcu_dereference(skb->dev->nf_hooks_ingress);

	return !entries || entries->hooks[entries->num_hook_entries - 1UL].priv == hook;
}

/*
 * Runs the hooks that come after ours, so that the firewall sees the packets that we take. A chain
 * with our priority comes after us if it was loaded earlier. The hooks of other reseq qdiscs are
 * skipped, since each would run nested in the last and could overflow the stack. Returns false if a
 * hook has dropped or taken the packet.
 */
static bool run_later_hooks(const struct reseq_hook *hook, struct sk_buff *skb,
			    const struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries = rcu_dereference(skb->dev->nf_hooks_ingress);
	u32 count = entries ? entries->num_hook_entries : 0, next = 0;

	/* If our hook has just been removed, run them all: none may be skipped. */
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
			kfree_skb_reason(skb, SKB_DROP_REASON_NETFILTER_DROP);
		return false;
	}
	return true;
}

/* Unshares the packet, and runs the remaining hooks on it. Returns NULL if it has gone. */
static noinline struct sk_buff *take(const struct reseq_hook *hook, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	__skb_pull(skb, skb_network_offset(skb));
	if (state && !run_later_hooks(hook, skb, state))
		return NULL;
	skb = skb_share_check(skb, GFP_ATOMIC);
	if (skb)
		__skb_push(skb, link_header_len(skb));
	else
		reseq_discard(hook->sch, NULL, RESEQ_FATE_NO_MEMORY, RESEQ_AT_INGRESS);
	return skb;
}

/* Whether the packet is ours: a rule recognises it, or recognised its datagram's first fragment. */
static __always_inline bool is_ours(struct reseq_ingress *ingress, const struct reseq_class *cl,
				    struct sk_buff *skb, struct reseq_parsed *parsed,
				    struct route *route)
{
	/* Memory from the emergency reserves is only for the sockets that free memory. */
	if (unlikely(skb_pfmemalloc(skb)))
		return false;
	if (likely(recognise(ingress, cl, skb, parsed, route)))
		return true;
	if (likely(!reseq_may_be_fragment(skb)))
		return false;
	route->shard = reseq_follow_fragment(ingress, skb);
	return route->shard;
}

static __always_inline void count_passed(struct reseq_sched *q, const struct sk_buff *skb, u32 len)
{
	this_cpu_inc(q->cpu_stats->passed);
	reseq_count(&q->cpu_stats->sent, skb, len);
}

/* Takes the packet if it is ours. @cl is its class. */
static noinline unsigned int examine(const struct reseq_hook *hook, struct sk_buff *skb,
				     const struct nf_hook_state *state,
				     const struct reseq_class *cl)
{
	struct Qdisc *sch = hook->sch;
	struct reseq_sched *q = qdisc_priv(sch);
	/* Zeroing these would add a tenth to the cost of a packet. */
	struct reseq_parsed parsed __uninitialized;
	u32 link_len = link_header_len(skb);
	struct route route = {};

	__skb_push(skb, link_len);
	if (!is_ours(q->ingress, cl, skb, &parsed, &route)) {
		count_passed(q, skb, skb->len);
		if (unlikely(reseq_is_tapped(sch)))
			reseq_show_to_taps(qdisc_dev(sch), skb);
		__skb_pull(skb, link_len);
		return NF_ACCEPT;
	}
	if (unlikely(READ_ONCE(hook->watches_origins)))
		route.origin = state ? reseq_origin() : 0;
	if (unlikely(skb_shared(skb) || !is_last_hook(hook, skb)))
		skb = take(hook, skb, state);
	else if (likely(order(sch, cl, skb, &parsed, &route)))
		return NF_STOLEN;
	if (skb)
		order_again(sch, cl, skb, route);
	return NF_STOLEN;
}

/* Lets a packet go on that no rule recognises. Its data must begin after its link header. */
static __always_inline unsigned int let_pass(struct Qdisc *sch, const struct sk_buff *skb)
{
	count_passed(qdisc_priv(sch), skb, skb->len + link_header_len(skb));
	return NF_ACCEPT;
}

static __always_inline bool has_no_carrier(const struct reseq_class *cl)
{
	const struct reseq_config *config = rcu_dereference(cl->config);

	return config && config->rule.carrier == &reseq_carriers[RESEQ_CARRIER_NONE];
}

/* For a qdisc that has filters. Most other traffic matches none, and so has no carrier. */
static noinline unsigned int classify(const struct reseq_hook *hook, struct sk_buff *skb,
				      const struct nf_hook_state *state)
{
	enum reseq_fate taken __uninitialized;
	const struct reseq_class *cl = reseq_classify(
		hook->sch, skb, skb->len + link_header_len(skb), RESEQ_AT_INGRESS, &taken);

	if (unlikely(!cl))
		return NF_STOLEN;
	if (has_no_carrier(cl) && !reseq_may_be_fragment(skb) && !reseq_is_tapped(hook->sch))
		return let_pass(hook->sch, skb);
	return examine(hook, skb, state, cl);
}

/* A quick test, for a qdisc with one rule, that rejects most of a host's other traffic. */
static __always_inline bool is_plainly_other(struct reseq_sched *q, const struct sk_buff *skb)
{
	const struct reseq_rule *rule = &rcu_dereference(q->fallback.config)->rule;

	/* Each version has a call of its own, in which the offsets are constants. */
	if (skb->protocol == htons(ETH_P_IP))
		return reseq_rules_out(rule, ETH_P_IP, skb->data, skb_headlen(skb));
	return skb->protocol == htons(ETH_P_IPV6) &&
	       reseq_rules_out(rule, ETH_P_IPV6, skb->data, skb_headlen(skb));
}

/* @state is NULL for a packet from ifb.c, which is past the device's taps and other hooks. */
unsigned int reseq_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state)
{
	const struct reseq_hook *hook = priv;
	struct reseq_sched *q = qdisc_priv(hook->sch);

	/* Pairs with update() in devices.c, so that the shards are ready. */
	if (unlikely(!smp_load_acquire(&hook->active)))
		return NF_ACCEPT;
#ifdef CONFIG_NET_REDIRECT
	skb->from_ingress = 0; /* for ifb.c */
#endif
	if (rcu_access_pointer(q->filter_list))
		return classify(hook, skb, state);
	if (!is_plainly_other(q, skb) || unlikely(reseq_is_tapped(hook->sch)))
		return examine(hook, skb, state, &q->fallback);
	return let_pass(hook->sch, skb);
}
