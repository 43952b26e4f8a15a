// SPDX-License-Identifier: GPL-2.0
/*
 * The qdisc as a queue, which orders what its device sends.
 *
 * enqueue: takes the packet through the steps of datapath.h, into the engine.
 *
 * dequeue: takes the next ready packet. With none, it applies the earliest
 * deadline if that has passed, and else sets the watchdog for it.
 *
 * Parents keep lists by our length, and must not see it fall within their enqueue. So a held
 * packet that the engine discards is freed at once, but counts until a later dequeue.
 */
#include <net/sock.h>

#include "datapath.h"

/*
 * The backlog has 32 bits, and a size table can make any packet count a megabyte.
 * What is held stays below memory_limit, and so well below this.
 */
#define RESEQ_MAX_BACKLOG (3U << 30)

static __always_inline struct reseq_engine *engine_of(struct Qdisc *sch)
{
	return reseq_engine_at(qdisc_priv(sch), 0);
}

/* What enqueue returns for a packet that it has not kept. */
static int xmit_code(enum reseq_fate fate)
{
	switch (fate) {
	case RESEQ_FATE_STOLEN:
		return NET_XMIT_SUCCESS | __NET_XMIT_STOLEN;
	/* The sender of these packets caused no congestion, and should not slow down. */
	case RESEQ_FATE_DUPLICATE:
	case RESEQ_FATE_LATE:
	case RESEQ_FATE_FILTERED:
		return NET_XMIT_SUCCESS | __NET_XMIT_BYPASS;
	default:
		return NET_XMIT_DROP;
	}
}

static noinline void free_discarded(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	while ((skb = reseq_next_discarded(engine_of(sch)))) {
		q->gone_packets++;
		q->gone_bytes += qdisc_pkt_len(skb);
		reseq_discard(sch, skb, RESEQ_FATE_DUPLICATE, RESEQ_IN_QUEUE);
	}
}

static __always_inline void uncount_discarded(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (unlikely(reseq_has_discarded(engine_of(sch))))
		free_discarded(sch);
	if (likely(!q->gone_packets))
		return;
	WRITE_ONCE(sch->q.qlen, sch->q.qlen - q->gone_packets);
	sch->qstats.backlog -= q->gone_bytes;
	qdisc_tree_reduce_backlog(sch, q->gone_packets, q->gone_bytes);
	q->gone_packets = 0;
	q->gone_bytes = 0;
}

/* Counts the packet as queued, or discards it. Returns what enqueue is to return. */
static __always_inline int conclude(struct sk_buff *skb, struct Qdisc *sch, enum reseq_fate fate)
{
	if (unlikely(fate > RESEQ_FATE_HELD)) {
		reseq_discard(sch, skb, fate, RESEQ_IN_QUEUE);
		return xmit_code(fate);
	}
	/* A local sender whose socket is full of held packets could not send the missing one. */
	if (fate == RESEQ_FATE_HELD && skb->destructor)
		skb_orphan_partial(skb);
	qdisc_qstats_backlog_inc(sch, skb);
	WRITE_ONCE(sch->q.qlen, sch->q.qlen + 1);
	return NET_XMIT_SUCCESS;
}

static __always_inline enum reseq_fate read_and_order(struct sk_buff *skb, struct Qdisc *sch,
						      const struct reseq_rule *rule)
{
	struct reseq_parsed parsed __uninitialized;
	enum reseq_fate fate;

	if (!reseq_read_skb(skb, rule, &parsed))
		return reseq_pass_on(engine_of(sch), skb);
	fate = reseq_order(sch, engine_of(sch), rule, skb, &parsed, RESEQ_IN_QUEUE);
	if (unlikely(reseq_has_discarded(engine_of(sch))))
		free_discarded(sch);
	return fate;
}

static noinline int enqueue_segments(struct sk_buff *skb, struct Qdisc *sch,
				     const struct reseq_rule *rule)
{
	unsigned int len = qdisc_pkt_len(skb), kept_len = 0;
	struct sk_buff *segments = reseq_split(skb, RESEQ_IN_QUEUE), *next;
	int kept = 0, err = NET_XMIT_DROP;

	if (!segments)
		return conclude(skb, sch, RESEQ_FATE_NO_MEMORY);
	skb_list_walk_safe(segments, skb, next) {
		enum reseq_fate fate = read_and_order(skb, sch, rule);

		/*
		 * If a segment is itself a batch, it passes unordered, so that the splitting ends.
		 */
		if (fate == RESEQ_FATE_SPLIT)
			fate = reseq_pass_on(engine_of(sch), skb);
		err = conclude(skb, sch, fate);
		if (err == NET_XMIT_SUCCESS) {
			kept++;
			kept_len += qdisc_pkt_len(skb);
		}
	}
	if (!kept)
		return err;
	/* On success the parents count one packet, of the original's length. */
	qdisc_tree_reduce_backlog(sch, 1 - kept, len - kept_len);
	return NET_XMIT_SUCCESS;
}

/*
 * While the qdisc works at ingress, what is sent on its own device is not ordered. A host that
 * moves from a redirect to "ingress" has both for a moment, and the packets that are still
 * redirected here must lose a tag that the stack does not know.
 */
static noinline int enqueue_on_anchor(struct sk_buff *skb, struct Qdisc *sch)
{
	if (skb_is_redirected(skb)) {
		struct reseq_parsed parsed;
		struct reseq_class *cl;
		enum reseq_fate fate;

		cl = reseq_classify(sch, skb, qdisc_pkt_len(skb), RESEQ_IN_QUEUE, &fate);
		if (!cl)
			return xmit_code(fate);
		if (cl->rule.untag && reseq_read_skb(skb, &cl->rule, &parsed) &&
		    reseq_untag(skb, parsed.offset, RESEQ_IN_QUEUE))
			return conclude(skb, sch, RESEQ_FATE_NO_MEMORY);
	}
	return conclude(skb, sch, reseq_pass_on(engine_of(sch), skb));
}

int reseq_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct reseq_sched *q = qdisc_priv(sch);
	enum reseq_fate taken __uninitialized, fate;
	struct reseq_class *cl;

	if (unlikely(sch->qstats.backlog > RESEQ_MAX_BACKLOG)) {
		reseq_count_limit_drop(engine_of(sch));
		return conclude(skb, sch, RESEQ_FATE_OVER_LIMIT);
	}
	if (unlikely(q->ingress))
		return enqueue_on_anchor(skb, sch);
	cl = reseq_classify(sch, skb, qdisc_pkt_len(skb), RESEQ_IN_QUEUE, &taken);
	if (unlikely(!cl))
		return xmit_code(taken);
	fate = read_and_order(skb, sch, &cl->rule);
	if (unlikely(fate == RESEQ_FATE_SPLIT))
		return enqueue_segments(skb, sch, &cl->rule);
	return conclude(skb, sch, fate);
}

/*
 * Called when no packet is ready. Applies the earliest deadline if it has passed, and returns
 * whether it did. That need not make any packet ready.
 */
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
	/* The discards must wait for the next dequeue, since hfsc peeks within its enqueue. */
	if (unlikely(reseq_has_discarded(engine_of(sch))))
		qdisc_watchdog_schedule_ns(&q->watchdog, due);
	return true;
}

/* A ready packet stays at the head of the queue, so peek need not dequeue and store it. */
struct sk_buff *reseq_qdisc_peek(struct Qdisc *sch)
{
	uncount_discarded(sch);
	while (!reseq_peek(engine_of(sch)))
		if (!apply_deadline(sch))
			return NULL;
	return reseq_skb_of(reseq_peek(engine_of(sch)));
}

static __always_inline struct sk_buff *dequeue_ready(struct Qdisc *sch)
{
	struct sk_buff *skb = reseq_skb_of(reseq_dequeue(engine_of(sch)));

	qdisc_qstats_backlog_dec(sch, skb);
	WRITE_ONCE(sch->q.qlen, sch->q.qlen - 1);
	reseq_release(sch, skb, RESEQ_IN_QUEUE);
	return skb;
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

/* After a change to the engine, nothing else would send what is now ready or due. Under the lock. */
void reseq_queue_wake(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (sch->q.qlen)
		qdisc_watchdog_schedule_ns(&q->watchdog, ktime_get_ns());
}

/* Ends every flow, and makes what was held ready. Under the lock. */
void reseq_queue_flush(struct Qdisc *sch)
{
	reseq_flush(engine_of(sch), ktime_get_ns());
	uncount_discarded(sch);
	reseq_queue_wake(sch);
}

/* What is held at ingress is no part of the queue, and stays. */
void reseq_queue_reset(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	q->shown_backlog = 0;
	q->gone_packets = 0;
	q->gone_bytes = 0;
	/* An init that failed may have left no engine. */
	if (!q->instances.count)
		return;
	reseq_purge(engine_of(sch));
	while (reseq_peek(engine_of(sch)))
		reseq_discard(sch, reseq_skb_of(reseq_dequeue(engine_of(sch))), RESEQ_FATE_RESET,
			      RESEQ_IN_QUEUE);
}
