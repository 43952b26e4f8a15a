// SPDX-License-Identifier: GPL-2.0
/*
 * The qdisc as a queue, which orders what its device sends.
 *
 * enqueue: gives the packet to the engine.
 *
 * dequeue: takes the next ready packet. With none, it applies the earliest
 * deadline if that has passed, and else sets the watchdog for it.
 *
 * Parents keep lists by our length, and must not see it fall within their enqueue. So a held
 * packet that the engine discards is freed at once, but counts until a later dequeue.
 */
#include <net/sock.h>

#include "skb.h"

/*
 * The backlog has 32 bits, and a size table can make any packet count a megabyte.
 * What is held stays below memory_limit, and so well below this.
 */
#define RESEQ_MAX_BACKLOG (3U << 30)

#define RESEQ_XMIT_QUIET (NET_XMIT_SUCCESS | __NET_XMIT_BYPASS)

static __always_inline struct reseq_engine *engine_of(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	return &q->shards->engine;
}

/* An ifb says Ethernet, whatever the device that a packet was redirected from. */
static __always_inline bool has_ethernet_header(const struct sk_buff *skb, struct Qdisc *sch)
{
	int offset = skb_network_offset(skb);

	if (likely(offset == ETH_HLEN && qdisc_dev(sch)->type == ARPHRD_ETHER))
		return true;
	if (!reseq_is_ethernet(qdisc_dev(sch)) || offset < ETH_HLEN)
		return false;
	return offset == ETH_HLEN ||
	       !(skb_is_redirected(skb) &&
		 (skb->protocol == htons(ETH_P_IP) || skb->protocol == htons(ETH_P_IPV6)));
}

/* Returns NULL, and what enqueue is to return, if a filter's action took the packet. */
static noinline const struct reseq_rule *classify(struct sk_buff *skb, struct Qdisc *sch,
						  struct sk_buff **to_free, int *err)
{
	struct reseq_sched *q = qdisc_priv(sch);
	const struct tcf_proto *tp = rcu_dereference_bh(q->filter_list);
	struct reseq_class *cl;
	int action;

	if (likely(reseq_filters_are_ours(tp)))
		cl = reseq_classify_directly(skb, sch, tp, qdisc_pkt_len(skb));
	else
		cl = reseq_classify(skb, sch, qdisc_pkt_len(skb), &action);
	if (cl)
		return &cl->rule;
	*err = NET_XMIT_SUCCESS | __NET_XMIT_STOLEN;
	if (reseq_action_drops(action)) {
		*err = RESEQ_XMIT_QUIET;
		qdisc_qstats_drop(sch);
	}
	this_cpu_inc(q->cpu_stats->other_drops);
	if (action != TC_ACT_CONSUMED)
		__qdisc_drop(skb, to_free);
	return NULL;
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

	this_cpu_inc(q->cpu_stats->other_drops);
	return qdisc_drop(skb, sch, to_free);
}

static noinline void free_discarded(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	while ((skb = reseq_next_discarded(engine_of(sch)))) {
		q->gone_packets++;
		q->gone_bytes += qdisc_pkt_len(skb);
		qdisc_qstats_drop(sch);
		kfree_skb(skb);
	}
}

static void uncount_discarded(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (unlikely(engine_of(sch)->discarded))
		free_discarded(sch);
	if (likely(!q->gone_packets))
		return;
	WRITE_ONCE(sch->q.qlen, sch->q.qlen - q->gone_packets);
	sch->qstats.backlog -= q->gone_bytes;
	qdisc_tree_reduce_backlog(sch, q->gone_packets, q->gone_bytes);
	q->gone_packets = 0;
	q->gone_bytes = 0;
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
	if (reseq_deadline(engine_of(sch)) != RESEQ_NEVER)
		reseq_expire(engine_of(sch), reseq_read_clock(engine_of(sch)));
	return account(skb, sch, reseq_pass(engine_of(sch), reseq_packet_of(skb)), to_free);
}

static __always_inline int enqueue_numbered(struct sk_buff *skb, struct Qdisc *sch,
					    const struct reseq_rule *rule,
					    const struct reseq_reading *reading,
					    struct sk_buff **to_free)
{
	struct reseq_engine *engine = engine_of(sch);
	enum reseq_verdict verdict = reseq_arrive(engine, rule, reading, reseq_packet_of(skb),
						  reseq_cost(skb), reseq_read_clock(engine));

	if (unlikely(engine->discarded))
		free_discarded(sch);
	return account(skb, sch, verdict, to_free);
}

static int enqueue_segment(struct sk_buff *skb, struct Qdisc *sch, const struct reseq_rule *rule,
			   struct sk_buff **to_free)
{
	struct reseq_reading reading;
	struct reseq_frame frame;

	reseq_start_frame(&frame, skb, has_ethernet_header(skb, sch));
	if (!reseq_read(&frame, rule, &reading))
		return enqueue_unordered(skb, sch, to_free);
	return enqueue_numbered(skb, sch, rule, &reading, to_free);
}

static noinline int enqueue_gso(struct sk_buff *skb, struct Qdisc *sch,
				const struct reseq_rule *rule, struct reseq_frame *frame,
				const struct reseq_reading *first, struct sk_buff **to_free)
{
	u32 count = reseq_count_run(skb, frame, rule, first);
	unsigned int len = qdisc_pkt_len(skb), kept_len = 0;
	struct sk_buff *segments, *segment, *next;
	int kept = 0, err = RESEQ_XMIT_QUIET;

	if (!reseq_is_udp_batch(skb))
		return enqueue_unordered(skb, sch, to_free);
	if (count && reseq_arrive_run(engine_of(sch), rule, first, reseq_packet_of(skb), count,
				      reseq_read_clock(engine_of(sch))))
		return account(skb, sch, RESEQ_READY, to_free);

	segments = skb_gso_segment(skb, netif_skb_features(skb) & ~NETIF_F_GSO_MASK);
	if (IS_ERR(segments))
		return drop_for_lack_of_memory(skb, sch, to_free);
	if (!segments)
		return enqueue_segment(skb, sch, rule, to_free);

	skb_list_walk_safe(segments, segment, next) {
		skb_mark_not_on_list(segment);
		qdisc_skb_cb(segment)->pkt_len = segment->len;
		reseq_set_segments(segment, 1);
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

int reseq_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);
	const struct reseq_rule *rule = &q->fallback.rule;
	/* Zeroing these would add a tenth to the cost of a packet. */
	struct reseq_reading reading __uninitialized;
	struct reseq_frame frame __uninitialized;

	if (unlikely(sch->qstats.backlog > RESEQ_MAX_BACKLOG)) {
		engine_of(sch)->totals.limit_drops++;
		return discard(skb, sch, RESEQ_OVER_LIMIT, to_free);
	}
	if (rcu_access_pointer(q->filter_list)) {
		int err;

		rule = classify(skb, sch, to_free, &err);
		if (!rule)
			return err;
	}

	if (!reseq_read_skb(&frame, skb, has_ethernet_header(skb, sch), rule, &reading))
		return enqueue_unordered(skb, sch, to_free);
	if (unlikely(skb_is_gso(skb)) && !rule->carrier->counts_bytes)
		return enqueue_gso(skb, sch, rule, &frame, &reading, to_free);
	if (unlikely(rule->untag) && reseq_untag(skb, frame.offset))
		return drop_for_lack_of_memory(skb, sch, to_free);
	return enqueue_numbered(skb, sch, rule, &reading, to_free);
}

/* For when nothing is ready. Returns whether it applied a deadline, which may release nothing. */
static bool apply_deadline(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct hrtimer *timer = &q->watchdog.timer;
	u64 due = reseq_deadline(engine_of(sch)) + 1;

	if (reseq_deadline(engine_of(sch)) == RESEQ_NEVER)
		return false;
	/*
	 * A timer that will fire too early is left alone. Most gaps fill in time, and
	 * one idle wake-up in T is cheaper than reprogramming it for each.
	 */
	if (hrtimer_is_queued(timer) && ktime_to_ns(hrtimer_get_softexpires(timer)) <= due)
		return false;
	if (reseq_read_clock(engine_of(sch)) < due) {
		qdisc_watchdog_schedule_ns(&q->watchdog, due);
		return false;
	}
	reseq_timeout(engine_of(sch));
	/* Not now, as hfsc peeks within its enqueue. */
	if (unlikely(engine_of(sch)->discarded))
		qdisc_watchdog_schedule_ns(&q->watchdog, due);
	return true;
}

/* What is ready stays first, so there is no need to set it aside. */
struct sk_buff *reseq_qdisc_peek(struct Qdisc *sch)
{
	uncount_discarded(sch);
	while (!reseq_peek(engine_of(sch)))
		if (!apply_deadline(sch))
			return NULL;
	return reseq_skb_of(reseq_peek(engine_of(sch)));
}

static __always_inline struct sk_buff *account_departure(struct sk_buff *skb, struct Qdisc *sch)
{
	qdisc_qstats_backlog_dec(sch, skb);
	WRITE_ONCE(sch->q.qlen, sch->q.qlen - 1);
	qdisc_bstats_update(sch, skb);
	return skb;
}

static __always_inline struct sk_buff *dequeue_ready(struct Qdisc *sch)
{
	struct sk_buff *skb = reseq_skb_of(reseq_dequeue(engine_of(sch)));

	skb_mark_not_on_list(skb);
	return account_departure(skb, sch);
}

static noinline struct sk_buff *dequeue_due(struct Qdisc *sch)
{
	return reseq_qdisc_peek(sch) ? dequeue_ready(sch) : NULL;
}

struct sk_buff *reseq_qdisc_dequeue(struct Qdisc *sch)
{
	if (reseq_peek(engine_of(sch)))
		return dequeue_ready(sch);
	return sch->q.qlen ? dequeue_due(sch) : NULL;
}

/* While the engine works at ingress, what is sent on the anchor goes first in, first out. */
static int bypass_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (skb_queue_len(&q->bypass) >= sch->limit || sch->qstats.backlog > RESEQ_MAX_BACKLOG)
		return drop_for_lack_of_memory(skb, sch, to_free);
	/*
	 * A host that moves from a redirect to "ingress" has both for a moment. Its packets
	 * then go unordered, but must still lose a tag that the stack does not know.
	 */
	if (skb_is_redirected(skb)) {
		const struct reseq_rule *rule;
		struct reseq_reading reading;
		struct reseq_frame frame;
		int err;

		rule = classify(skb, sch, to_free, &err);
		if (!rule)
			return err;
		reseq_start_frame(&frame, skb, has_ethernet_header(skb, sch));
		if (rule->untag && reseq_read(&frame, rule, &reading) &&
		    reseq_untag(skb, frame.offset))
			return drop_for_lack_of_memory(skb, sch, to_free);
	}
	this_cpu_inc(q->cpu_stats->passed);
	__skb_queue_tail(&q->bypass, skb);
	return account(skb, sch, RESEQ_READY, to_free);
}

static struct sk_buff *bypass_dequeue(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = __skb_dequeue(&q->bypass);

	return skb ? account_departure(skb, sch) : NULL;
}

/* For a root qdisc, which nobody peeks at. What the engine has is sent, and its flows end. */
void reseq_queue_lend_engine(struct Qdisc *sch)
{
	struct reseq_engine *engine = engine_of(sch);
	struct reseq_sched *q = qdisc_priv(sch);

	sch_tree_lock(sch);
	reseq_flush(engine, ktime_get_ns());
	uncount_discarded(sch);
	while (reseq_peek(engine))
		__skb_queue_tail(&q->bypass, reseq_skb_of(reseq_dequeue(engine)));
	WRITE_ONCE(sch->enqueue, bypass_enqueue);
	WRITE_ONCE(sch->dequeue, bypass_dequeue);
	if (sch->q.qlen)
		qdisc_watchdog_schedule_ns(&q->watchdog, ktime_get_ns());
	sch_tree_unlock(sch);
}

void reseq_queue_reclaim_engine(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	sch_tree_lock(sch);
	while ((skb = __skb_dequeue(&q->bypass))) {
		reseq_note(reseq_packet_of(skb))->cost = 0;
		ready_append(&engine_of(sch)->ready, reseq_packet_of(skb));
	}
	WRITE_ONCE(sch->enqueue, reseq_enqueue);
	WRITE_ONCE(sch->dequeue, reseq_qdisc_dequeue);
	sch_tree_unlock(sch);
}

/* What is held at ingress is no part of the queue, and stays. */
void reseq_queue_reset(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	qdisc_watchdog_cancel(&q->watchdog);
	q->shown_backlog = 0;
	q->gone_packets = 0;
	q->gone_bytes = 0;
	while ((skb = __skb_dequeue(&q->bypass)))
		rtnl_kfree_skbs(skb, skb);
	/* An init that failed may have left no engine. */
	if (sch->enqueue == bypass_enqueue || !q->shard_count)
		return;
	reseq_purge(engine_of(sch));
	while (reseq_peek(engine_of(sch))) {
		skb = reseq_skb_of(reseq_dequeue(engine_of(sch)));
		rtnl_kfree_skbs(skb, skb);
	}
}
