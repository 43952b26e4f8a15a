// SPDX-License-Identifier: GPL-2.0
/* Making, replacing and locking a qdisc's instances of the engine. All is under RTNL. */
#include <linux/random.h>

#include "instance.h"
#include "trace.h"

#define RESEQ_GFP (GFP_KERNEL_ACCOUNT | __GFP_NOWARN)

static void *alloc_extras(const struct reseq_instance *instance)
{
	return kvzalloc(reseq_extras_size(reseq_slots(&instance->engine)), RESEQ_GFP);
}

static struct reseq_instance *create_instance(u32 flows, bool needs_extras)
{
	struct reseq_instance *instance =
		kvzalloc(struct_size(instance, flows_memory, reseq_engine_size(flows)), RESEQ_GFP);

	if (!instance)
		return NULL;
	spin_lock_init(&instance->lock);
	reseq_engine_init(&instance->engine, instance->flows_memory, flows);
	instance->engine.observer = reseq_trace;
	get_random_bytes(&instance->engine.table.secret, sizeof(instance->engine.table.secret));
	if (!needs_extras)
		return instance;

	instance->extras_memory = alloc_extras(instance);
	if (!instance->extras_memory) {
		kvfree(instance);
		return NULL;
	}
	reseq_engine_add_extras(&instance->engine, instance->extras_memory);
	return instance;
}

/* A peer's flows are spread over all shards, so they all use the first shard's table of peers. */
static void share_peers(const struct reseq_instances *instances, u32 i)
{
	if (i > 1)
		reseq_engine_share_peers(&instances->each[i]->engine, &instances->each[1]->engine);
}

/* Makes an instance for the queue and one for each shard. With no shards, the queue has the flows. */
int reseq_instances_create(struct Qdisc *sch, u32 shards, struct reseq_instances *instances,
			   struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	u32 flows_left = q->flows;

	instances->count = 0;
	for (u32 i = 0; i <= shards; i++) {
		u32 flows = shards && !i ? 0 : flows_left / (shards + 1 - i);

		instances->each[i] = create_instance(flows, q->needs_extras);
		if (!instances->each[i]) {
			reseq_instances_free(instances);
			NL_SET_ERR_MSG_MOD(extack, "no memory for the flow table");
			return -ENOMEM;
		}
		instances->each[i]->dev = qdisc_dev(sch);
		if (q->needs_extras)
			share_peers(instances, i);
		instances->count++;
		flows_left -= flows;
	}
	return 0;
}

void reseq_instances_free(struct reseq_instances *instances)
{
	while (instances->count) {
		struct reseq_instance *instance = instances->each[--instances->count];

		kvfree(instance->extras_memory);
		kvfree(instance);
	}
}

/*
 * Each shard gets an equal share of "limit". The shards have one "memory_limit" together: see
 * ingress/shard.h.
 */
static void apply_limits(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	for (u32 i = 0; i < q->instances.count; i++) {
		struct reseq_engine *engine = reseq_engine_at(q, i);

		engine->ready.limit = i ? DIV_ROUND_UP(sch->limit, q->shards) : sch->limit;
		reseq_set_memory_limit(engine, q->memory_limit);
	}
}

void reseq_instances_set_limits(struct Qdisc *sch, const struct reseq_options *options)
{
	struct reseq_sched *q = qdisc_priv(sch);

	reseq_lock_all(sch);
	sch->limit = options->value[TCA_RESEQ_LIMIT];
	q->memory_limit = options->value[TCA_RESEQ_MEMORY_LIMIT];
	apply_limits(sch);
	reseq_unlock_all(sch);
}

/* The packets have been counted once, so the engine that takes them must not count them again. */
static void move_ready_packets(struct reseq_engine *from, struct reseq_engine *to)
{
	to->ready.limit = U32_MAX;
	while (reseq_peek(from))
		reseq_pass(to, reseq_dequeue(from));
	to->totals.passed = 0;
}

/*
 * Puts new @instances in force, and leaves the old ones there for the caller to free. The totals
 * and the queue's ready packets carry over. The caller holds the qdisc's lock, and has flushed the
 * queue and stopped any shards.
 */
void reseq_instances_swap(struct Qdisc *sch, struct reseq_instances *instances)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_stats totals;

	move_ready_packets(reseq_engine_at(q, 0), &instances->each[0]->engine);
	for (u32 i = 0; i < q->instances.count; i++) {
		reseq_engine_stats(reseq_engine_at(q, i), &totals);
		reseq_stats_add(&q->retired, &totals);
	}
	for (u32 i = 0; i < ARRAY_SIZE(instances->each); i++)
		swap(q->instances.each[i], instances->each[i]);
	swap(q->instances.count, instances->count);
	apply_limits(sch);
}

/* Gives each engine the table that only some rules need, when the first such rule comes. */
int reseq_instances_provide(struct Qdisc *sch, const struct reseq_rule *rule,
			    struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (!reseq_rule_needs_extras(rule))
		return 0;
	for (u32 i = 0; i < q->instances.count; i++) {
		struct reseq_instance *instance = q->instances.each[i];

		if (instance->extras_memory)
			continue;
		instance->extras_memory = alloc_extras(instance);
		if (!instance->extras_memory) {
			NL_SET_ERR_MSG_MOD(extack, "no memory for the flows' extra state");
			return -ENOMEM;
		}
		reseq_lock_all(sch);
		reseq_engine_add_extras(&instance->engine, instance->extras_memory);
		share_peers(&q->instances, i);
		reseq_unlock_all(sch);
	}
	q->needs_extras = true;
	return 0;
}

/* Stops every engine. */
void reseq_lock_all(struct Qdisc *sch) __acquires(qdisc_lock(sch))
{
	struct reseq_sched *q = qdisc_priv(sch);

	sch_tree_lock(sch);
	for (u32 i = 1; i < q->instances.count; i++) {
		spin_lock_nest_lock(&q->instances.each[i]->lock, qdisc_root_sleeping_lock(sch));
		__release(&q->instances.each[i]->lock); /* sparse cannot count them */
	}
}

void reseq_unlock_all(struct Qdisc *sch) __releases(qdisc_lock(sch))
{
	struct reseq_sched *q = qdisc_priv(sch);

	for (u32 i = 1; i < q->instances.count; i++) {
		__acquire(&q->instances.each[i]->lock);
		spin_unlock(&q->instances.each[i]->lock);
	}
	sch_tree_unlock(sch);
}
