// SPDX-License-Identifier: GPL-2.0
/*
 * sch_reseq: put each flow's packets back in order, within a known delay.
 *
 * A rule says where a packet's sequence number is, and gives a timeout T and a
 * buffer size B. A packet that comes ahead of its turn is held until those before it
 * have come, or for T at most. Whatever no rule recognises passes at once.
 *
 * A filter picks the rule, the rule's carrier reads the number and the flow's key,
 * and an engine (core/) makes the packet ready, holds it, or refuses it.
 *
 * Packets come to the engine in one of two ways. As a queue (queue.c), the qdisc
 * orders what its device sends. With "ingress" it orders what other devices receive:
 * devices.c hooks them, hook.c takes their packets, and drain.c gives them back.
 *
 * This file has the qdisc's life cycle.
 */
#include "classifier.h"
#include "qdisc.h"

static const char *check_fixed(const struct reseq_options *old, const struct reseq_options *new)
{
	if (new->value[TCA_RESEQ_FLOWS] != old->value[TCA_RESEQ_FLOWS])
		return "flows is fixed when the qdisc is created";
	if (reseq_option(new, TCA_RESEQ_SHARDS, 1) != reseq_option(old, TCA_RESEQ_SHARDS, 1))
		return "shards is fixed when the qdisc is created";
	return NULL;
}

static const char *check_shards(const struct reseq_options *options)
{
	u32 shards = reseq_option(options, TCA_RESEQ_SHARDS, 1);

	if (shards > 1 && !reseq_option(options, TCA_RESEQ_INGRESS, 0))
		return "shards needs ingress: a queue has one lock";
	if (shards > options->value[TCA_RESEQ_FLOWS])
		return "shards must be at most flows";
	return NULL;
}

static int set_devices(struct Qdisc *sch, const struct reseq_options *options,
		       struct netlink_ext_ack *extack)
{
	if (!reseq_option_given(options, TCA_RESEQ_INGRESS))
		return 0;
	return reseq_ingress_set(sch, options->ingress, options->value[TCA_RESEQ_INGRESS], extack);
}

static int reseq_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_config *old = rtnl_dereference(q->fallback.config);
	struct reseq_config *config = reseq_config_parse(old, opt, false, extack);
	int err;

	if (IS_ERR(config))
		return PTR_ERR(config);
	err = reseq_complain(check_fixed(&old->options, &config->options), extack);
	if (!err)
		err = reseq_shards_provide(sch, &config->rule, extack);
	if (!err)
		err = set_devices(sch, &config->options, extack);
	if (err) {
		kfree(config);
		return err;
	}
	reseq_shards_set_limits(sch, &config->options);
	reseq_config_apply(sch, &q->fallback, config);
	reseq_ingress_advise(sch, &config->rule, extack);
	return 0;
}

static int reseq_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_config *config;
	int err;

	qdisc_watchdog_init(&q->watchdog, sch);
	xa_init_flags(&q->classes, XA_FLAGS_ACCOUNT);
	__skb_queue_head_init(&q->bypass);
	config = reseq_config_parse(NULL, opt, false, extack);
	if (IS_ERR(config))
		return PTR_ERR(config);
	q->fallback.rule = config->rule;
	RCU_INIT_POINTER(q->fallback.config, config);
	err = reseq_complain(check_shards(&config->options), extack);
	if (err)
		return err;

	q->cpu_stats = alloc_percpu_gfp(struct reseq_cpu_stats, GFP_KERNEL_ACCOUNT);
	if (!q->cpu_stats || reseq_shards_init(sch, &config->options)) {
		NL_SET_ERR_MSG_MOD(extack, "no memory for the flow table");
		return -ENOMEM;
	}
	reseq_shards_set_limits(sch, &config->options);
	err = reseq_shards_provide(sch, &config->rule, extack);
	if (!err)
		err = tcf_block_get(&q->block, &q->filter_list, sch, extack);
	/* Last, because packets come at once. */
	if (!err)
		err = set_devices(sch, &config->options, extack);
	if (!err)
		reseq_ingress_advise(sch, &config->rule, extack);
	return err;
}

/* Also called when init has failed, at any point. */
static void reseq_destroy(struct Qdisc *sch)
{
	struct reseq_sched *q = qdisc_priv(sch);

	reseq_ingress_set(sch, NULL, 0, NULL);
	qdisc_watchdog_cancel(&q->watchdog);
	tcf_block_put(q->block);
	reseq_free_classes(q);
	reseq_shards_free(q);
	free_percpu(q->cpu_stats);
	kfree(rcu_access_pointer(q->fallback.config));
}

static struct Qdisc_ops reseq_qdisc_ops __read_mostly = {
	.id = "reseq",
	.cl_ops = &reseq_class_ops,
	.priv_size = sizeof(struct reseq_sched),
	.enqueue = reseq_enqueue,
	.dequeue = reseq_qdisc_dequeue,
	.peek = reseq_qdisc_peek,
	.init = reseq_init,
	.reset = reseq_queue_reset,
	.destroy = reseq_destroy,
	.change = reseq_change,
	.dump = reseq_dump_qdisc,
	.dump_stats = reseq_dump_totals,
	.owner = THIS_MODULE,
};
MODULE_ALIAS_NET_SCH("reseq");

static bool has_ingress = __is_defined(RESEQ_HAS_INGRESS);
module_param_named(ingress, has_ingress, bool, 0444);
MODULE_PARM_DESC(ingress, "Tells the tools whether the qdisc's option \"ingress\" works");

static int __init reseq_module_init(void)
{
	int err = reseq_ingress_register();

	if (err)
		return err;
	err = register_tcf_proto_ops(&reseq_classifier_ops);
	if (err)
		goto no_classifier;
	err = register_qdisc(&reseq_qdisc_ops);
	if (!err)
		return 0;
	unregister_tcf_proto_ops(&reseq_classifier_ops);
no_classifier:
	reseq_ingress_unregister();
	return err;
}

static void __exit reseq_module_exit(void)
{
	unregister_qdisc(&reseq_qdisc_ops);
	unregister_tcf_proto_ops(&reseq_classifier_ops);
	reseq_ingress_unregister();
	/* Deleted classes are freed by a callback of ours. */
	rcu_barrier();
}

module_init(reseq_module_init);
module_exit(reseq_module_exit);
MODULE_DESCRIPTION("Per-flow re-sequencing buffers");
MODULE_LICENSE("GPL");
