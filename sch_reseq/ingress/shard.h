/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A shard: an engine, its timer, and the delivery of the packets that it makes ready.
 *
 * If two CPUs delivered packets of one flow at once, either could reach the socket first. So only
 * one CPU at a time delivers for a shard, and the others leave their packets to it. No lock is held
 * during a delivery, because the packet may come to this or another hook again.
 */
#ifndef RESEQ_INGRESS_SHARD_H
#define RESEQ_INGRESS_SHARD_H

#include <net/dst.h>

#include "resume.h"

/* Under the shard's lock */
void reseq_shard_defer(struct reseq_shard *shard);
void reseq_shard_serve(struct reseq_shard *shard);
void reseq_shard_share_sums(struct reseq_shard *shard);

/* Under RTNL */
int reseq_shards_init(struct reseq_ingress *ingress, const struct reseq_instances *instances,
		      struct netlink_ext_ack *extack);
void reseq_shards_free(struct reseq_ingress *ingress);
void reseq_shards_flush(struct reseq_ingress *ingress);
void reseq_shards_stop(struct reseq_ingress *ingress);

/* Locks the shard for an arrival, which may use the memory that the other shards have left. */
static __always_inline void reseq_shard_enter(struct reseq_shard *shard)
	__acquires(&shard->instance->lock)
{
	spin_lock(&shard->instance->lock);
	if (shard->has_siblings) {
		const struct reseq_ingress *ingress = shard->ingress;
		const struct reseq_sched *q = qdisc_priv(ingress->sch);
		u32 others = atomic_read(&ingress->memory) - shard->shared_memory;

		reseq_set_memory_limit(&shard->instance->engine,
				       q->memory_limit - min(others, q->memory_limit));
	}
}

/* Whether there is nothing to do. A timer that fires too early is cheaper than reprogramming it. */
static __always_inline bool reseq_shard_is_settled(const struct reseq_shard *shard)
{
	const struct reseq_engine *engine = &shard->instance->engine;
	u64 deadline = reseq_deadline(engine);

	return !reseq_peek(engine) && !reseq_has_discarded(engine) &&
	       (deadline == RESEQ_NEVER || shard->timer_due <= deadline + 1);
}

/* Prepares a packet to wait after the hook has returned, when RCU no longer protects its device. */
static inline void reseq_park(struct sk_buff *skb)
{
	skb_dst_force(skb);
	skb_orphan(skb);
	skb->dev = NULL;
}

/* Does what the @fate of the arrival @skb calls for, and unlocks the shard. */
static __always_inline void reseq_shard_leave(struct reseq_shard *shard, struct Qdisc *sch,
					      struct sk_buff *skb, enum reseq_fate fate)
	__releases(&shard->instance->lock)
{
	struct reseq_instance *instance = shard->instance;

	/* If no other packet is ahead of it, the packet is delivered before the hook returns. */
	if (likely(shard->delivery == RESEQ_IDLE &&
		   reseq_dequeue_if_first(&instance->engine, reseq_packet_of(skb)))) {
		shard->delivery = RESEQ_DELIVERING;
		spin_unlock(&instance->lock);
		reseq_release(sch, skb, RESEQ_AT_INGRESS);
		reseq_resume(shard, sch, skb);
		spin_lock(&instance->lock);
		shard->delivery = RESEQ_IDLE;
	} else if (fate <= RESEQ_FATE_HELD) {
		reseq_park(skb);
	}
	if (unlikely(!reseq_shard_is_settled(shard)))
		reseq_shard_serve(shard);
	if (shard->has_siblings)
		reseq_shard_share_sums(shard);
	spin_unlock(&instance->lock);
	if (unlikely(fate > RESEQ_FATE_HELD))
		reseq_discard(sch, skb, fate, RESEQ_AT_INGRESS);
}

#endif
