/* SPDX-License-Identifier: GPL-2.0 */
/* "ingress DEV,...": the qdisc orders what other devices receive. Its own is only an anchor. */
#ifndef RESEQ_INGRESS_H
#define RESEQ_INGRESS_H

#include <linux/netfilter.h>

#include "core/rule.h"

/* The second gives packets the bit by which they skip the hook on their way back. */
#if defined(CONFIG_NETFILTER_INGRESS) && defined(CONFIG_NET_CLS_ACT)
#define RESEQ_HAS_INGRESS 1
#endif

struct reseq_shard;

/* One for each named device. */
struct reseq_hook {
	struct Qdisc *sch;
	bool active;  /* the anchor is up, and the device is not covered */
	bool covered; /* another named device is stacked on it */
	struct nf_hook_ops ops;
};

/* Under RTNL. */
struct reseq_ingress {
	struct Qdisc *sch; /* NULL while the qdisc is a queue */
	struct list_head node;
	struct reseq_hook *hooks[TC_RESEQ_MAX_DEVICES]; /* NULL where a device has gone */
	u32 count;
	bool behind_ifb; /* whether @ifb_ops is registered */
	struct nf_hook_ops ifb_ops;
};

static inline u32 reseq_lost_devices(const struct reseq_ingress *ingress)
{
	u32 lost = 0;

	for (u32 i = 0; i < ingress->count; i++)
		lost += !ingress->hooks[i] || ingress->hooks[i]->covered;
	return lost;
}

#ifdef RESEQ_HAS_INGRESS

/* devices.c */
int reseq_ingress_set(struct Qdisc *sch, const u32 *ifindexes, u32 count,
		      struct netlink_ext_ack *extack);
void reseq_ingress_advise(struct Qdisc *sch, const struct reseq_rule *rule,
			  struct netlink_ext_ack *extack);
int reseq_ingress_register(void);
void reseq_ingress_unregister(void);

/* hook.c */
unsigned int reseq_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state);
unsigned int reseq_hook_behind_ifb(void *priv, struct sk_buff *skb,
				   const struct nf_hook_state *state);

/* drain.c */
void reseq_drain_start(struct Qdisc *sch);
void reseq_drain_stop(struct Qdisc *sch);
void reseq_drain_all(struct Qdisc *sch);
void reseq_wake(struct reseq_shard *shard, u64 due);

#else

static inline int reseq_ingress_set(struct Qdisc *sch, const u32 *ifindexes, u32 count,
				    struct netlink_ext_ack *extack)
{
	if (!count)
		return 0;
	NL_SET_ERR_MSG_MOD(extack, "ingress needs CONFIG_NETFILTER_INGRESS and CONFIG_NET_CLS_ACT");
	return -EOPNOTSUPP;
}

static inline void reseq_ingress_advise(struct Qdisc *sch, const struct reseq_rule *rule,
					struct netlink_ext_ack *extack)
{
}

static inline int reseq_ingress_register(void)
{
	return 0;
}

static inline void reseq_ingress_unregister(void)
{
}

static inline void reseq_wake(struct reseq_shard *shard, u64 due)
{
}

#endif
#endif
