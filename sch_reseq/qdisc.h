/* SPDX-License-Identifier: GPL-2.0 */
/* What the module's files share. */
#ifndef RESEQ_QDISC_H
#define RESEQ_QDISC_H

#include <net/pkt_cls.h>
#include <net/pkt_sched.h>

#include "core/engine.h"

/* A rule, and the options that made it. Written under RTNL and the qdisc's lock. */
struct reseq_config {
	struct reseq_rule rule;
	struct reseq_options options;
};

struct reseq_class {
	struct Qdisc_class_common common;
	unsigned int filters;
	struct gnet_stats_basic_sync bstats;
	struct reseq_config config;
};

struct reseq_sched {
	struct reseq_engine engine;
	struct tcf_proto __rcu *filter_list;
	struct Qdisc_class_hash classes;
	struct reseq_config config; /* for what no filter gives to a class */
	struct qdisc_watchdog watchdog;
	struct tcf_block *block;
	void *engine_memory;
};

static inline struct reseq_class *reseq_class_find(struct reseq_sched *q, u32 classid)
{
	struct Qdisc_class_common *common = qdisc_class_find(&q->classes, classid);

	return common ? container_of(common, struct reseq_class, common) : NULL;
}

/* config.c */
int reseq_config_parse(struct reseq_config *config, struct nlattr *opt, bool of_class,
		       struct netlink_ext_ack *extack);
void reseq_config_apply(struct Qdisc *sch, struct reseq_config *config,
			const struct reseq_config *new);

/* dump.c */
int reseq_dump_config(struct sk_buff *skb, const struct reseq_config *config);
int reseq_dump_totals(struct Qdisc *sch, struct gnet_dump *d);
int reseq_dump_flow(struct Qdisc *sch, u32 slot, struct gnet_dump *d);

/* class.c */
extern const struct Qdisc_class_ops reseq_class_ops;
void reseq_free_classes(struct reseq_sched *q);

/* untag.c */
int reseq_untag(struct sk_buff *skb, u32 offset);

#endif
