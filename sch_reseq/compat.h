/* SPDX-License-Identifier: GPL-2.0 */
/* What differs between kernels. Stable trees backport, so test for features, not versions. */
#ifndef RESEQ_COMPAT_H
#define RESEQ_COMPAT_H

#include <linux/module.h>
#include <net/pkt_sched.h>

#if !defined(__CHECKER__) && defined(__has_include)
#if __has_include(<net/gso.h>)
#include <net/gso.h>
#endif
#else
/* sparse lacks __has_include. */
static inline struct sk_buff *skb_gso_segment(struct sk_buff *skb, netdev_features_t features);
#endif

#ifndef __uninitialized
#define __uninitialized
#endif

/* Older kernels ask for the module by its file's name. */
#ifndef MODULE_ALIAS_NET_SCH
#define MODULE_ALIAS_NET_SCH(id) MODULE_ALIAS("net-sch-" id)
#endif

#endif
