// SPDX-License-Identifier: GPL-2.0
/* A shard's timer, and the delivery of packets that have waited. See shard.h. */
#include "shard.h"

#include "ingress.h"

/*
 * The most packets that a CPU delivers at a time. Without a limit, other CPUs could keep it busy
 * for ever.
 */
#define RESEQ_QUOTA NAPI_POLL_WEIGHT

/*
 * Adds the change in this shard's held bytes and memory to the sums over all shards. Packets in
 * order change neither, and so never write to that shared cache line.
 */
void reseq_shard_share_sums(struct reseq_shard *shard)
{
	struct reseq_engine *engine = &shard->instance->engine;
	u32 memory = reseq_memory_used(engine), held_bytes = reseq_held_bytes(engine);
	struct reseq_ingress *ingress = shard->ingress;

	if (shard->shared_memory == memory && shard->shared_held_bytes == held_bytes)
		return;
	atomic_add(memory - shard->shared_memory, &ingress->memory);
	reseq_raise_peak(engine, atomic_add_return(held_bytes - shard->shared_held_bytes,
						   &ingress->held_bytes));
	shard->shared_memory = memory;
	shard->shared_held_bytes = held_bytes;
}

/* Has the timer fire by @due. */
static void wake(struct reseq_shard *shard, u64 due)
{
	if (due >= shard->timer_due)
		return;
	shard->timer_due = due;
	hrtimer_start(&shard->timer, ns_to_ktime(due), HRTIMER_MODE_ABS_PINNED_SOFT);
}

void reseq_ingress_wake(struct reseq_ingress *ingress)
{
	reseq_for_each_shard(shard, ingress)
		wake(shard, ktime_get_ns());
}

static void set_timer(struct reseq_shard *shard)
{
	const struct reseq_engine *engine = &shard->instance->engine;

	if (!reseq_shard_is_settled(shard))
		wake(shard, reseq_peek(engine) ? ktime_get_ns() : reseq_deadline(engine) + 1);
}

/* Leaves what becomes ready to the timer, which runs after the batch that is being received. */
void reseq_shard_defer(struct reseq_shard *shard)
{
	if (shard->delivery != RESEQ_IDLE)
		return;
	shard->delivery = RESEQ_DEFERRED;
	wake(shard, ktime_get_ns());
}

/*
 * A packet that has waited has only the ifindex of its device, which may have gone. For a link's
 * frame that does not matter, since the link delivers it.
 */
static void deliver_parked(struct reseq_shard *shard, struct sk_buff *skb)
{
	struct Qdisc *sch = shard->ingress->sch;

	skb->dev = READ_ONCE(shard->ingress->link) ?:
			   dev_get_by_index_rcu(dev_net(qdisc_dev(sch)), skb->skb_iif);
	if (unlikely(!skb->dev)) {
		reseq_discard(sch, skb, RESEQ_FATE_NO_DEVICE, RESEQ_AT_INGRESS);
		return;
	}
	reseq_release(sch, skb, RESEQ_AT_INGRESS);
	reseq_resume(shard, sch, skb);
}

/* Call it under RCU, while no other CPU is delivering. It drops the lock during each delivery. */
static void deliver_quota(struct reseq_shard *shard) __must_hold(&shard->instance->lock)
{
	struct reseq_engine *engine = &shard->instance->engine;
	u32 quota = RESEQ_QUOTA;

	shard->delivery = RESEQ_DELIVERING;
	while (quota && reseq_peek(engine)) {
		struct reseq_packet *packet = reseq_peek(engine);
		u32 count = reseq_dequeue_batch(engine, quota);

		quota -= count;
		spin_unlock(&shard->instance->lock);
		while (count--) {
			struct sk_buff *skb = reseq_skb_of(packet);

			packet = packet->right;
			deliver_parked(shard, skb);
		}
		spin_lock(&shard->instance->lock);
	}
	shard->delivery = RESEQ_IDLE;
}

static void free_discarded(struct reseq_shard *shard)
{
	struct sk_buff *skb;

	while ((skb = reseq_next_discarded(&shard->instance->engine)))
		reseq_discard(shard->ingress->sch, skb, RESEQ_FATE_DUPLICATE, RESEQ_AT_INGRESS);
}

/*
 * Delivers the ready packets, and sets the timer for the rest. Call it under RCU. If another CPU is
 * delivering, this leaves both jobs to that CPU. Delivery that was deferred to the timer happens
 * now if RESEQ_QUOTA packets are waiting.
 */
void reseq_shard_serve(struct reseq_shard *shard)
{
	free_discarded(shard);
	if (shard->delivery == RESEQ_DELIVERING ||
	    (shard->delivery == RESEQ_DEFERRED &&
	     reseq_ready_packets(&shard->instance->engine) < RESEQ_QUOTA))
		return;
	deliver_quota(shard);
	set_timer(shard);
}

static enum hrtimer_restart on_timer(struct hrtimer *timer)
{
	struct reseq_shard *shard = container_of(timer, struct reseq_shard, timer);
	struct reseq_instance *instance = shard->instance;

	rcu_read_lock();
	spin_lock(&instance->lock);
	shard->timer_due = RESEQ_NEVER;
	if (shard->delivery == RESEQ_DEFERRED)
		shard->delivery = RESEQ_IDLE;
	reseq_expire(&instance->engine, reseq_read_clock(&instance->engine));
	reseq_shard_serve(shard);
	reseq_shard_share_sums(shard);
	spin_unlock(&instance->lock);
	rcu_read_unlock();
	return HRTIMER_NORESTART;
}

/* After a failure, reseq_shards_free() frees what there is. */
int reseq_shards_init(struct reseq_ingress *ingress, const struct reseq_instances *instances,
		      struct netlink_ext_ack *extack)
{
	for (u32 i = 0; i < ingress->shard_count; i++) {
		struct reseq_shard *shard = &ingress->shards[i];

		shard->instance = instances->each[1 + i];
		shard->ingress = ingress;
		shard->has_siblings = ingress->shard_count > 1;
		shard->timer_due = RESEQ_NEVER;
		hrtimer_setup(&shard->timer, on_timer, CLOCK_MONOTONIC,
			      HRTIMER_MODE_ABS_PINNED_SOFT);
		shard->stand_in = reseq_stand_in_create();
		if (!shard->stand_in) {
			NL_SET_ERR_MSG_MOD(extack, "no memory for the shards");
			return -ENOMEM;
		}
	}
	return 0;
}

void reseq_shards_free(struct reseq_ingress *ingress)
{
	reseq_for_each_shard(shard, ingress)
		if (shard->stand_in)
			free_netdev(shard->stand_in);
}

static void flush(struct reseq_shard *shard)
{
	struct reseq_instance *instance = shard->instance;

	spin_lock_bh(&instance->lock);
	reseq_flush(&instance->engine, ktime_get_ns());
	free_discarded(shard);
	for (int left = reseq_ready_packets(&instance->engine);
	     left > 0 && shard->delivery != RESEQ_DELIVERING; left -= RESEQ_QUOTA) {
		rcu_read_lock();
		deliver_quota(shard);
		rcu_read_unlock();
		spin_unlock_bh(&instance->lock);
		cond_resched();
		spin_lock_bh(&instance->lock);
	}
	set_timer(shard);
	reseq_shard_share_sums(shard);
	spin_unlock_bh(&instance->lock);
}

/* Ends every flow, and delivers what was held. It may sleep. */
void reseq_shards_flush(struct reseq_ingress *ingress)
{
	reseq_for_each_shard(shard, ingress)
		flush(shard);
}

/* For when no hook can run any more. Leaves the engines empty, and no timer set. */
void reseq_shards_stop(struct reseq_ingress *ingress)
{
	reseq_for_each_shard(shard, ingress) {
		hrtimer_cancel(&shard->timer);
		flush(shard);
	}
}
