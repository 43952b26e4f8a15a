// SPDX-License-Identifier: GPL-2.0
/*
 * sch_reseq: put each flow's packets back in order, within a known delay.
 *
 * A rule says where a packet's sequence number is, and gives a timeout T and a
 * buffer size B. A packet that comes ahead of its turn is held until those before it
 * have come, or for T at most. Whatever no rule recognises passes at once.
 *
 * enqueue: a filter picks the rule, the rule's carrier reads the number and the
 * flow's key, and the engine (core/) makes the packet ready, holds it, or refuses it.
 *
 * dequeue: takes the next ready packet. With none, it applies the earliest
 * deadline if that has passed, and else sets the watchdog for it.
 *
 * Only the arriving packet is ever dropped. The return value of enqueue thus tells
 * the parents all that they need, but for the segments of a GSO packet.
 */
#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <linux/random.h>
#include <net/sock.h>

#include "compat.h"
#include "qdisc.h"

/*
 * The backlog has 32 bits, and a size table can make any packet count a megabyte.
 * What is held stays below memory_limit, and so well below this.
 */
#define RESEQ_MAX_BACKLOG (3U << 30)

#define RESEQ_XMIT_QUIET (NET_XMIT_SUCCESS | __NET_XMIT_BYPASS)

/* An ifb says Ethernet, whatever the device that a packet was redirected from. */
static __always_inline bool has_ethernet_header(const struct sk_buff *skb, struct Qdisc *sch)
{
	unsigned short type = qdisc_dev(sch)->type;
	int offset = skb_network_offset(skb);

	if (unlikely(type != ARPHRD_ETHER) && type != ARPHRD_LOOPBACK)
		return false;
	if (likely(offset == ETH_HLEN))
		return true;
	return offset > ETH_HLEN &&
	       !(skb_is_redirected(skb) &&
		 (skb->protocol == htons(ETH_P_IP) || skb->protocol == htons(ETH_P_IPV6)));
}

static __always_inline void start_frame(struct reseq_frame *frame, const struct sk_buff *skb,
					struct Qdisc *sch)
{
	reseq_frame_init(frame, skb->data, skb_headlen(skb), skb->len, skb);
	if (skb_vlan_tag_present(skb))
		frame->vlans[0] = skb_vlan_tag_get_id(skb);
	if (has_ethernet_header(skb, sch))
		reseq_frame_start_ethernet(frame);
	else
		reseq_frame_start_at(frame, skb_network_offset(skb), ntohs(skb->protocol));
}

/* Returns NULL, and what enqueue is to return, if a filter's action took the packet. */
static noinline const struct reseq_rule *classify(struct sk_buff *skb, struct Qdisc *sch, int *err)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct tcf_result result = {};
	struct reseq_class *cl;

	*err = RESEQ_XMIT_QUIET;
	switch (tcf_classify(skb, NULL, rcu_dereference_bh(q->filter_list), &result, false)) {
	case TC_ACT_UNSPEC:
		return &q->config.rule;
	case TC_ACT_STOLEN:
	case TC_ACT_QUEUED:
	case TC_ACT_TRAP:
		*err = NET_XMIT_SUCCESS | __NET_XMIT_STOLEN;
		return NULL;
	case TC_ACT_SHOT:
	case TC_ACT_REDIRECT:
		qdisc_qstats_drop(sch);
		return NULL;
	}
	cl = reseq_class_find(q, result.classid);
	if (!cl)
		return &q->config.rule;
	bstats_update(&cl->bstats, skb);
	return &cl->config.rule;
}

/* Reads the clock, and notes how long a deadline has been waiting for it. */
static __always_inline u64 read_clock(struct reseq_engine *engine)
{
	u64 now = ktime_get_ns();

	if (unlikely(reseq_deadline(engine) < now))
		engine->totals.max_timer_late =
			max(engine->totals.max_timer_late, now - reseq_deadline(engine));
	return now;
}

static noinline int discard(struct sk_buff *skb, struct Qdisc *sch, enum reseq_verdict verdict,
			    struct sk_buff **to_free)
{
	qdisc_drop(skb, sch, to_free);
	/* The sender of a copy or a straggler did nothing wrong. */
	if (verdict == RESEQ_DUPLICATE || verdict == RESEQ_LATE)
		return RESEQ_XMIT_QUIET;
	qdisc_qstats_overlimit(sch);
	return NET_XMIT_DROP;
}

static noinline int drop_for_lack_of_memory(struct sk_buff *skb, struct Qdisc *sch,
					    struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);

	q->engine.totals.other_drops++;
	return qdisc_drop(skb, sch, to_free);
}

static __always_inline int account(struct sk_buff *skb, struct Qdisc *sch,
				   enum reseq_verdict verdict, struct sk_buff **to_free)
{
	if (unlikely(verdict > RESEQ_HELD))
		return discard(skb, sch, verdict, to_free);
	/* A local sender whose socket is full of held packets could not send the missing one. */
	if (verdict == RESEQ_HELD && skb->destructor)
		skb_orphan_partial(skb);
	qdisc_qstats_backlog_inc(sch, skb);
	WRITE_ONCE(sch->q.qlen, sch->q.qlen + 1);
	return NET_XMIT_SUCCESS;
}

static __always_inline int enqueue_unordered(struct sk_buff *skb, struct Qdisc *sch,
					     struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (reseq_deadline(&q->engine) != RESEQ_NEVER)
		reseq_expire(&q->engine, read_clock(&q->engine));
	return account(skb, sch, reseq_pass(&q->engine, reseq_packet_of(skb)), to_free);
}

static __always_inline int enqueue_numbered(struct sk_buff *skb, struct Qdisc *sch,
					    const struct reseq_rule *rule,
					    const struct reseq_reading *reading,
					    struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);
	u32 cost = max(skb->truesize, qdisc_pkt_len(skb));

	return account(skb, sch,
		       reseq_arrive(&q->engine, rule, reading, reseq_packet_of(skb), cost,
				    read_clock(&q->engine)),
		       to_free);
}

static int enqueue_segment(struct sk_buff *skb, struct Qdisc *sch, const struct reseq_rule *rule,
			   struct sk_buff **to_free)
{
	struct reseq_reading reading;
	struct reseq_frame frame;

	start_frame(&frame, skb, sch);
	if (!reseq_read(&frame, rule, &reading))
		return enqueue_unordered(skb, sch, to_free);
	return enqueue_numbered(skb, sch, rule, &reading, to_free);
}

static noinline int enqueue_gso(struct sk_buff *skb, struct Qdisc *sch,
				const struct reseq_rule *rule, struct sk_buff **to_free)
{
	unsigned int len = qdisc_pkt_len(skb), kept_len = 0;
	struct sk_buff *segments, *segment, *next;
	int kept = 0, err = RESEQ_XMIT_QUIET;

	/* Other kinds repeat the header that holds the number in every segment. */
	if (!(skb_shinfo(skb)->gso_type & SKB_GSO_UDP_L4) || skb->encapsulation)
		return enqueue_unordered(skb, sch, to_free);

	segments = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	if (IS_ERR(segments))
		return drop_for_lack_of_memory(skb, sch, to_free);
	if (!segments)
		return enqueue_segment(skb, sch, rule, to_free);

	skb_list_walk_safe(segments, segment, next) {
		skb_mark_not_on_list(segment);
		qdisc_skb_cb(segment)->pkt_len = segment->len;
		err = enqueue_segment(segment, sch, rule, to_free);
		if (err == NET_XMIT_SUCCESS) {
			kept++;
			kept_len += qdisc_pkt_len(segment);
		}
	}
	consume_skb(skb);
	if (!kept)
		return err;
	/* On success the parents count one packet, of the original's length. */
	qdisc_tree_reduce_backlog(sch, 1 - kept, len - kept_len);
	return NET_XMIT_SUCCESS;
}

static int reseq_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);
	const struct reseq_rule *rule = &q->config.rule;
	/* Zeroing these would add a tenth to the cost of a packet. */
	struct reseq_reading reading __uninitialized;
	struct reseq_frame frame __uninitialized;

	if (unlikely(sch->qstats.backlog > RESEQ_MAX_BACKLOG)) {
		q->engine.totals.limit_drops++;
		return discard(skb, sch, RESEQ_OVER_LIMIT, to_free);
	}
	if (rcu_access_pointer(q->filter_list)) {
		int err;

		rule = classify(skb, sch, &err);
		if (!rule) {
			q->engine.totals.other_drops++;
			__qdisc_drop(skb, to_free);
			return err;
		}
	}

	start_frame(&frame, skb, sch);
	if (!reseq_read(&frame, rule, &reading))
		return enqueue_unordered(skb, sch, to_free);
	if (unlikely(skb_is_gso(skb)))
		return enqueue_gso(skb, sch, rule, to_free);
	if (unlikely(rule->untag) && reseq_untag(skb, frame.offset))
		return drop_for_lack_of_memory(skb, sch, to_free);
	return enqueue_numbered(skb, sch, rule, &reading, to_free);
}

/* For when nothing is ready and something is held. Returns whether a packet became ready. */
static bool apply_deadline(struct reseq_sched *q)
{
	struct hrtimer *timer = &q->watchdog.timer;
	u64 due = reseq_deadline(&q->engine) + 1;

	/*
	 * A timer that will fire too early is left alone. Most gaps fill in time, and
	 * one idle wake-up in T is cheaper than reprogramming it for each.
	 */
	if (hrtimer_is_queued(timer) && ktime_to_ns(hrtimer_get_softexpires(timer)) <= due)
		return false;
	if (read_clock(&q->engine) < due) {
		qdisc_watchdog_schedule_ns(&q->watchdog, due);
		return false;
	}
	reseq_timeout(&q->engine);
	return true;
}

/* What is ready stays first, so there is no need to set it aside. */
static struct sk_buff *reseq_qdisc_peek(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (!reseq_peek(&q->engine) &&
	    (reseq_deadline(&q->engine) == RESEQ_NEVER || !apply_deadline(q)))
		return NULL;
	return reseq_skb_of(reseq_peek(&q->engine));
}

static __always_inline struct sk_buff *dequeue_ready(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = reseq_skb_of(reseq_dequeue(&q->engine));

	skb_mark_not_on_list(skb);
	qdisc_qstats_backlog_dec(sch, skb);
	WRITE_ONCE(sch->q.qlen, sch->q.qlen - 1);
	qdisc_bstats_update(sch, skb);
	return skb;
}

static noinline struct sk_buff *dequeue_due(struct Qdisc *sch)
{
	return apply_deadline(qdisc_priv(sch)) ? dequeue_ready(sch) : NULL;
}

static struct sk_buff *reseq_qdisc_dequeue(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (reseq_peek(&q->engine))
		return dequeue_ready(sch);
	return reseq_deadline(&q->engine) != RESEQ_NEVER ? dequeue_due(sch) : NULL;
}

static void reseq_reset(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	reseq_purge(&q->engine);
	while (reseq_peek(&q->engine)) {
		struct sk_buff *skb = reseq_skb_of(reseq_dequeue(&q->engine));

		rtnl_kfree_skbs(skb, skb);
	}
}

static void set_limits(struct reseq_sched *q)
{
	q->engine.ready.limit = q->config.options.value[TCA_RESEQ_LIMIT];
	q->engine.memory_limit = q->config.options.value[TCA_RESEQ_MEMORY_LIMIT];
}

static int reseq_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_config config = q->config;
	int err = reseq_config_parse(&config, opt, false, extack);

	if (err)
		return err;
	if (config.options.value[TCA_RESEQ_FLOWS] != q->engine.table.size) {
		NL_SET_ERR_MSG_MOD(extack, "flows is fixed when the qdisc is created");
		return -EINVAL;
	}
	sch_tree_lock(sch);
	reseq_config_apply(sch, &q->config, &config);
	set_limits(q);
	sch_tree_unlock(sch);
	return 0;
}

static int reseq_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	u32 flows;
	int err;

	qdisc_watchdog_init(&q->watchdog, sch);
	err = reseq_config_parse(&q->config, opt, false, extack);
	if (err)
		return err;

	flows = q->config.options.value[TCA_RESEQ_FLOWS];
	q->engine_memory = kvzalloc(reseq_engine_size(flows), GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	if (!q->engine_memory || qdisc_class_hash_init(&q->classes)) {
		NL_SET_ERR_MSG_MOD(extack, "no memory for the flow table");
		return -ENOMEM;
	}
	reseq_engine_init(&q->engine, q->engine_memory, flows);
	get_random_bytes(&q->engine.table.secret, sizeof(q->engine.table.secret));
	set_limits(q);
	return tcf_block_get(&q->block, &q->filter_list, sch, extack);
}

/* Also called when init has failed, at any point. */
static void reseq_destroy(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	tcf_block_put(q->block);
	reseq_free_classes(q);
	kvfree(q->engine_memory);
}

static int reseq_dump(struct Qdisc *sch, struct sk_buff *skb)
{
	struct reseq_sched *q = qdisc_priv(sch);

	return reseq_dump_config(skb, &q->config);
}

static struct Qdisc_ops reseq_qdisc_ops __read_mostly = {
	.id = "reseq",
	.cl_ops = &reseq_class_ops,
	.priv_size = sizeof(struct reseq_sched),
	.enqueue = reseq_enqueue,
	.dequeue = reseq_qdisc_dequeue,
	.peek = reseq_qdisc_peek,
	.init = reseq_init,
	.reset = reseq_reset,
	.destroy = reseq_destroy,
	.change = reseq_change,
	.dump = reseq_dump,
	.dump_stats = reseq_dump_totals,
	.owner = THIS_MODULE,
};
MODULE_ALIAS_NET_SCH("reseq");

static int __init reseq_module_init(void)
{
	return register_qdisc(&reseq_qdisc_ops);
}

static void __exit reseq_module_exit(void)
{
	unregister_qdisc(&reseq_qdisc_ops);
}

module_init(reseq_module_init);
module_exit(reseq_module_exit);
MODULE_DESCRIPTION("Per-flow re-sequencing buffers");
MODULE_LICENSE("GPL");
