// SPDX-License-Identifier: GPL-2.0
/*
 * The qdisc's classes. Each rule is a class. Flows appear as classes too, with minors from
 * TC_RESEQ_FIRST_FLOW, but only in a walk. The tc core and filters refer to a class by its minor,
 * because a pointer could outlive the class.
 */
#include "ingress.h"
#include "instance.h"

static struct reseq_class *class_of(struct Qdisc *sch, unsigned long minor)
{
	return reseq_class_find(sch, TC_H_MAKE(sch->handle, minor));
}

static unsigned long reseq_find(struct Qdisc *sch, u32 classid)
{
	return reseq_class_find(sch, classid) ? TC_H_MIN(classid) : 0;
}

static void free_class(struct reseq_class *cl)
{
	free_percpu(cl->tally);
	kfree(rcu_access_pointer(cl->config));
	kfree(cl);
}

static void free_class_rcu(struct rcu_head *rcu)
{
	free_class(container_of(rcu, struct reseq_class, rcu));
}

/* On success the new class owns @config. On failure the caller still does. */
static int add_class(struct Qdisc *sch, u16 minor, struct reseq_config *config,
		     struct netlink_ext_ack *extack)
{
	struct reseq_class *cl = kzalloc(sizeof(*cl), GFP_KERNEL_ACCOUNT);
	struct reseq_sched *q = qdisc_priv(sch);

	if (!cl)
		goto no_memory;
	config->rule.id = minor;
	cl->rule = config->rule;
	RCU_INIT_POINTER(cl->config, config);
	cl->tally = alloc_percpu_gfp(struct reseq_tally, GFP_KERNEL_ACCOUNT);
	if (cl->tally && !xa_insert_bh(&q->classes, minor, cl, GFP_KERNEL_ACCOUNT)) {
		reseq_groups_set(sch, cl, &config->options);
		return 0;
	}
	free_percpu(cl->tally);
	kfree(cl);
no_memory:
	NL_SET_ERR_MSG_MOD(extack, "no memory for the class");
	return -ENOMEM;
}

static int reseq_change_class(struct Qdisc *sch, u32 classid, u32 parent, struct nlattr **tca,
			      unsigned long *minor, struct netlink_ext_ack *extack)
{
	struct reseq_class *cl = class_of(sch, *minor);
	struct reseq_config *config;
	int err;

	if (!TC_H_MIN(classid) || TC_H_MIN(classid) >= TC_RESEQ_FIRST_FLOW) {
		NL_SET_ERR_MSG_MOD(extack, "a rule's classid needs a minor from 1 to 7fff");
		return -EINVAL;
	}
	if (parent != TC_H_ROOT && TC_H_MIN(parent)) {
		NL_SET_ERR_MSG_MOD(extack, "a class's parent must be the qdisc");
		return -EINVAL;
	}
	config = reseq_config_parse(cl ? rtnl_dereference(cl->config) : NULL, tca[TCA_OPTIONS],
				    true, extack);
	if (IS_ERR(config))
		return PTR_ERR(config);
	err = reseq_instances_provide(sch, &config->rule, extack);
	if (!err && !cl)
		err = add_class(sch, TC_H_MIN(classid), config, extack);
	if (err) {
		kfree(config);
		return err;
	}
	if (cl)
		reseq_config_apply(sch, cl, config);
	reseq_advise_on_rule(sch, &config->rule, extack);
	*minor = TC_H_MIN(classid);
	return 0;
}

static int delete_class(struct Qdisc *sch, unsigned long minor, struct netlink_ext_ack *extack)
{
	struct reseq_class *cl = class_of(sch, minor);
	struct reseq_sched *q = qdisc_priv(sch);

	if (xa_load(&q->bindings, minor)) {
		NL_SET_ERR_MSG_MOD(extack, "a filter still points to the class");
		return -EBUSY;
	}
	xa_erase_bh(&q->classes, minor);
	reseq_config_apply(sch, cl, NULL);
	call_rcu(&cl->rcu, free_class_rcu);
	return 0;
}

DEFINE_CLASS_DELETE(delete_class)

void reseq_free_classes(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_class *cl;
	unsigned long minor;

	xa_for_each(&q->classes, minor, cl) {
		reseq_groups_set(sch, cl, NULL);
		free_class(cl);
	}
	xa_destroy(&q->classes);
	xa_destroy(&q->bindings);
}

static struct Qdisc *reseq_leaf(struct Qdisc *sch, unsigned long minor)
{
	return NULL;
}

static int reseq_graft(struct Qdisc *sch, unsigned long minor, struct Qdisc *new,
		       struct Qdisc **old, struct netlink_ext_ack *extack)
{
	NL_SET_ERR_MSG_MOD(extack, "there is no child qdisc: put the shaper above this one");
	return -EOPNOTSUPP;
}

static struct tcf_block *reseq_tcf_block(struct Qdisc *sch, unsigned long minor,
					 struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);

	if (!minor)
		return q->block;
	NL_SET_ERR_MSG_MOD(extack, "filters go on the qdisc, not on a class");
	return NULL;
}

static unsigned long filters_naming(struct reseq_sched *q, unsigned long minor)
{
	return xa_to_value(xa_load(&q->bindings, minor));
}

/*
 * Filters are counted by minor, so that one that was made before its class protects it too.
 * The tc core would bind such a filter later only if it belonged to a class.
 */
static unsigned long reseq_bind_tcf(struct Qdisc *sch, unsigned long parent, u32 classid)
{
	struct reseq_sched *q = qdisc_priv(sch);
	unsigned long minor = TC_H_MIN(classid);

	if (TC_H_MAJ(classid) != sch->handle || !minor ||
	    xa_err(xa_store_bh(&q->bindings, minor, xa_mk_value(filters_naming(q, minor) + 1),
			       GFP_ATOMIC)))
		return 0;
	return minor;
}

static void reseq_unbind_tcf(struct Qdisc *sch, unsigned long minor)
{
	struct reseq_sched *q = qdisc_priv(sch);
	unsigned long filters = filters_naming(q, minor);

	/* Neither of these calls allocates memory, since the entry exists. */
	if (filters > 1)
		xa_store_bh(&q->bindings, minor, xa_mk_value(filters - 1), GFP_ATOMIC);
	else
		xa_erase_bh(&q->bindings, minor);
}

/*
 * A dump walks again for each message. Every slot is counted, in use or not, so that it
 * can go straight to where it stopped. No lock is held.
 */
static void walk_flows(struct Qdisc *sch, const struct reseq_engine *engine, u32 first_minor,
		       struct qdisc_walker *walker)
{
	u32 slot = clamp_t(int, walker->skip - walker->count, 0, reseq_slots(engine));
	int end = walker->count + reseq_slots(engine);

	for (walker->count += slot; slot < reseq_slots_used(engine); slot++) {
		if (!reseq_flow_in(engine, slot))
			walker->count++;
		else if (!tc_qdisc_stats_dump(sch, first_minor + slot, walker))
			return;
	}
	walker->count = end;
}

static void reseq_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_class *cl;
	unsigned long minor;

	if (walker->stop)
		return;
	xa_for_each(&q->classes, minor, cl)
		if (!tc_qdisc_stats_dump(sch, minor, walker))
			return;
	minor = TC_RESEQ_FIRST_FLOW;
	for (u32 i = 0; i < q->instances.count && !walker->stop; i++) {
		walk_flows(sch, reseq_engine_at(q, i), minor, walker);
		minor += reseq_slots(reseq_engine_at(q, i));
	}
}

static int reseq_dump_class(struct Qdisc *sch, unsigned long minor, struct sk_buff *skb,
			    struct tcmsg *tcm)
{
	tcm->tcm_handle |= minor;
	if (minor >= TC_RESEQ_FIRST_FLOW)
		return 0;
	return reseq_dump_rule(skb, class_of(sch, minor));
}

static int reseq_dump_class_stats(struct Qdisc *sch, unsigned long minor, struct gnet_dump *d)
{
	if (minor >= TC_RESEQ_FIRST_FLOW)
		return reseq_dump_flow(sch, minor - TC_RESEQ_FIRST_FLOW, d);
	return reseq_dump_tally(sch, class_of(sch, minor), d);
}

const struct Qdisc_class_ops reseq_class_ops = {
	.find = reseq_find,
	.change = reseq_change_class,
	.delete = delete_class_op,
	.leaf = reseq_leaf,
	.graft = reseq_graft,
	.tcf_block = reseq_tcf_block,
	.bind_tcf = reseq_bind_tcf,
	.unbind_tcf = reseq_unbind_tcf,
	.walk = reseq_walk,
	.dump = reseq_dump_class,
	.dump_stats = reseq_dump_class_stats,
};
