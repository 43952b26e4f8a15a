/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that differs between kernels. The modules are written for a new one, and this gives the
 * older ones its names. Vendors backport, so probes.mk looks for features, never at versions.
 */
#ifndef RESEQ_COMPAT_H
#define RESEQ_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/netdevice.h>
#include <net/pkt_cls.h>
#include <net/pkt_sched.h>

#ifdef HAVE_NET_GSO_H
#include <net/gso.h>
#endif

#ifndef __uninitialized
#define __uninitialized
#endif

/* Older kernels ask for the module by its file's name. */
#ifndef MODULE_ALIAS_NET_SCH
#define MODULE_ALIAS_NET_SCH(id) MODULE_ALIAS("net-sch-" id)
#endif

#ifndef HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

/* Newer kernels count packets by a note in the control block, which segments inherit. */
static inline void reseq_set_segments(struct sk_buff *skb, u16 segments)
{
#ifdef HAVE_PKT_SEGS
	qdisc_skb_cb(skb)->pkt_segs = segments;
#endif
}

#ifndef HAVE_STATS_BASIC_SYNC
#define gnet_stats_basic_sync		   gnet_stats_basic_packed
#define gnet_stats_basic_sync_init(bstats) memset(bstats, 0, sizeof(*(bstats)))

/* This reads without a seqcount, so it is only for counters that nobody writes meanwhile. */
static inline int reseq_copy_basic(struct gnet_dump *d, void __percpu *cpu,
				   struct gnet_stats_basic_packed *bstats, bool running)
{
	return gnet_stats_copy_basic(NULL, d, cpu, bstats);
}

#define gnet_stats_copy_basic reseq_copy_basic
#endif

/* Older kernels cannot format a message. Our only format is "%s", with a string that lasts. */
#ifndef NL_SET_ERR_MSG_FMT
#define NL_SET_ERR_MSG_FMT reseq_set_message
static inline void reseq_set_message(struct netlink_ext_ack *extack, const char *format,
				     const char *message)
{
	if (extack)
		extack->_msg = message;
}
#endif

/* Drop reasons came one by one. Each that is missing stands for the nearest that is there. */
#ifndef HAVE_DROP_REASONS
#define skb_drop_reason reseq_drop_reason
enum reseq_drop_reason {
	RESEQ_ANY_REASON,
};

static inline void reseq_free_skb(struct sk_buff *skb, enum reseq_drop_reason reason)
{
	kfree_skb(skb);
}

#define kfree_skb_reason	       reseq_free_skb
#define SKB_DROP_REASON_DEV_READY      RESEQ_ANY_REASON
#define SKB_DROP_REASON_NETFILTER_DROP RESEQ_ANY_REASON
#define SKB_DROP_REASON_NOMEM	       RESEQ_ANY_REASON
#define SKB_DROP_REASON_QDISC_DROP     RESEQ_ANY_REASON
#define SKB_DROP_REASON_TC_EGRESS      RESEQ_ANY_REASON
#define SKB_DROP_REASON_TC_INGRESS     RESEQ_ANY_REASON
#endif
#ifndef HAVE_QDISC_OVERLIMIT
#define SKB_DROP_REASON_QDISC_OVERLIMIT SKB_DROP_REASON_QDISC_DROP
#endif
#ifndef HAVE_QUEUE_PURGE
#define SKB_DROP_REASON_QUEUE_PURGE SKB_DROP_REASON_QDISC_DROP
#endif

/* On kernels that have tcf_classify_ingress(), tcf_classify() takes no block. */
#ifdef HAVE_TCF_CLASSIFY_INGRESS
static inline int reseq_tcf_classify(struct sk_buff *skb, const struct tcf_block *block,
				     const struct tcf_proto *filters, struct tcf_result *result,
				     bool compat_mode)
{
	return tcf_classify(skb, filters, result, compat_mode);
}

#define tcf_classify reseq_tcf_classify
#endif

#ifndef HAVE_TC_QDISC_STATS_DUMP
static inline bool tc_qdisc_stats_dump(struct Qdisc *sch, unsigned long cl,
				       struct qdisc_walker *walker)
{
	if (walker->count >= walker->skip && walker->fn(sch, cl, walker) < 0)
		walker->stop = 1;
	else
		walker->count++;
	return !walker->stop;
}
#endif

/* Defines function_op(), the delete of Qdisc_class_ops, to call function(sch, cl, extack). */
#ifdef HAVE_DELETE_WITHOUT_EXTACK
#define DEFINE_CLASS_DELETE(function)                                 \
	static int function##_op(struct Qdisc *sch, unsigned long cl) \
	{                                                             \
		return function(sch, cl, NULL);                       \
	}
#else
#define DEFINE_CLASS_DELETE(function)                                 \
	static int function##_op(struct Qdisc *sch, unsigned long cl, \
				 struct netlink_ext_ack *extack)      \
	{                                                             \
		return function(sch, cl, extack);                     \
	}
#endif

/* What the change of tcf_proto_ops takes before its extack */
#ifdef HAVE_FILTER_FLAGS
#define FILTER_CHANGE_FLAGS u32 flags
#else
#define FILTER_CHANGE_FLAGS bool replace, bool rtnl_held
#endif

#endif
