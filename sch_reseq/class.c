// SPDX-License-Identifier: GPL-2.0
/*
 * Classes: rules, and from TC_RESEQ_FIRST_FLOW the flows, which only a walk finds.
 * The tc core and its filters know a class by its minor, never by a pointer that
 * could outlive it.
 */
#include "qdisc.h"

static struct reseq_class *class_of(struct Qdisc *sch, unsigned long minor)
{
	return reseq_class_find(qdisc_priv(sch), TC_H_MAKE(sch->handle, minor));
}

static unsigned long reseq_find(struct Qdisc *sch, u32 classid)
{
	return reseq_class_find(qdisc_priv(sch), classid) ? TC_H_MIN(classid) : 0;
}

static int add_class(struct Qdisc *sch, u32 classid, const struct reseq_config *config,
		     struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_class *cl;

	cl = kzalloc(sizeof(*cl), GFP_KERNEL_ACCOUNT);
	if (!cl) {
		NL_SET_ERR_MSG_MOD(extack, "no memory for the class");
		return -ENOMEM;
	}
	cl->common.classid = classid;
	cl->config = *config;
	cl->config.rule.id = TC_H_MIN(classid);
	gnet_stats_basic_sync_init(&cl->bstats);

	sch_tree_lock(sch);
	qdisc_class_hash_insert(&q->classes, &cl->common);
	sch_tree_unlock(sch);
	qdisc_class_hash_grow(sch, &q->classes);
	return 0;
}

static int reseq_change_class(struct Qdisc *sch, u32 classid, u32 parent, struct nlattr **tca,
			      unsigned long *minor, struct netlink_ext_ack *extack)
{
	struct reseq_class *cl = class_of(sch, *minor);
	struct reseq_config config = {};
	int err;

	if (!TC_H_MIN(classid) || TC_H_MIN(classid) >= TC_RESEQ_FIRST_FLOW) {
		NL_SET_ERR_MSG_MOD(extack, "a rule's classid needs a minor from 1 to 7fff");
		return -EINVAL;
	}
	if (parent != TC_H_ROOT && TC_H_MIN(parent)) {
		NL_SET_ERR_MSG_MOD(extack, "a class's parent must be the qdisc");
		return -EINVAL;
	}
	if (cl)
		config = cl->config;
	err = reseq_config_parse(&config, tca[TCA_OPTIONS], true, extack);
	if (err)
		return err;
	*minor = TC_H_MIN(classid);
	if (!cl)
		return add_class(sch, classid, &config, extack);

	sch_tree_lock(sch);
	reseq_config_apply(sch, &cl->config, &config);
	sch_tree_unlock(sch);
	return 0;
}

static int reseq_delete_class(struct Qdisc *sch, unsigned long minor,
			      struct netlink_ext_ack *extack)
{
	struct reseq_class *cl = class_of(sch, minor);
	struct reseq_sched *q = qdisc_priv(sch);

	if (cl->filters) {
		NL_SET_ERR_MSG_MOD(extack, "a filter still points to the class");
		return -EBUSY;
	}
	sch_tree_lock(sch);
	reseq_config_apply(sch, &cl->config, NULL);
	qdisc_class_hash_remove(&q->classes, &cl->common);
	sch_tree_unlock(sch);
	kfree(cl);
	return 0;
}

void reseq_free_classes(struct reseq_sched *q)
{
	struct hlist_node *next;
	struct reseq_class *cl;

	for (unsigned int i = 0; i < q->classes.hashsize; i++)
		hlist_for_each_entry_safe(cl, next, &q->classes.hash[i], common.hnode)
			kfree(cl);
	qdisc_class_hash_destroy(&q->classes);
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

static unsigned long reseq_bind_tcf(struct Qdisc *sch, unsigned long parent, u32 classid)
{
	struct reseq_class *cl = reseq_class_find(qdisc_priv(sch), classid);

	if (!cl)
		return 0;
	cl->filters++;
	return TC_H_MIN(classid);
}

static void reseq_unbind_tcf(struct Qdisc *sch, unsigned long minor)
{
	struct reseq_class *cl = class_of(sch, minor);

	if (cl && cl->filters)
		cl->filters--;
}

/*
 * A dump walks again for each message. Free slots are counted too, so that it can
 * go straight to where it stopped. The lock is not held.
 */
static void walk_flows(struct Qdisc *sch, struct qdisc_walker *walker)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_table *table = &q->engine.table;
	u32 touched = data_race(table->touched); /* it only grows */
	u32 index = clamp_t(int, walker->skip - walker->count, 0, touched);

	for (walker->count += index; index < touched; index++) {
		/* Only a hint: the flow may come or go before it is read. */
		if (!data_race(table->flows[index + 1].rule))
			walker->count++;
		else if (!tc_qdisc_stats_dump(sch, TC_RESEQ_FIRST_FLOW + index, walker))
			return;
	}
}

static void reseq_walk(struct Qdisc *sch, struct qdisc_walker *walker)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_class *cl;

	if (walker->stop)
		return;
	for (unsigned int i = 0; i < q->classes.hashsize; i++)
		hlist_for_each_entry(cl, &q->classes.hash[i], common.hnode)
			if (!tc_qdisc_stats_dump(sch, TC_H_MIN(cl->common.classid), walker))
				return;
	walk_flows(sch, walker);
}

static int reseq_dump_class(struct Qdisc *sch, unsigned long minor, struct sk_buff *skb,
			    struct tcmsg *tcm)
{
	tcm->tcm_handle |= minor;
	if (minor >= TC_RESEQ_FIRST_FLOW)
		return 0;
	return reseq_dump_config(skb, &class_of(sch, minor)->config);
}

static int reseq_dump_class_stats(struct Qdisc *sch, unsigned long minor, struct gnet_dump *d)
{
	if (minor >= TC_RESEQ_FIRST_FLOW)
		return reseq_dump_flow(sch, minor - TC_RESEQ_FIRST_FLOW + 1, d);
	return gnet_stats_copy_basic(d, NULL, &class_of(sch, minor)->bstats, true);
}

const struct Qdisc_class_ops reseq_class_ops = {
	.find = reseq_find,
	.change = reseq_change_class,
	.delete = reseq_delete_class,
	.leaf = reseq_leaf,
	.graft = reseq_graft,
	.tcf_block = reseq_tcf_block,
	.bind_tcf = reseq_bind_tcf,
	.unbind_tcf = reseq_unbind_tcf,
	.walk = reseq_walk,
	.dump = reseq_dump_class,
	.dump_stats = reseq_dump_class_stats,
};
