/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The state of a qdisc that works at ingress.
 *
 * devices.c puts a netfilter hook on each named device. hook.c takes the packets that a rule
 * recognises, and gives each to the shard of its flow. shard.c delivers them when they are
 * ready, and resume.h hands them back to the stack, just after the hook. A qdisc that orders a
 * link has no hooks: see link.c.
 */
#ifndef RESEQ_INGRESS_STATE_H
#define RESEQ_INGRESS_STATE_H

#include <linux/netfilter.h>

#include "instance.h"
#include "link_port.h"

#define RESEQ_FRAGMENT_SLOTS 256

/* One for each named device. */
struct reseq_hook {
	struct Qdisc *sch;
	bool active;	      /* the anchor is up, and the device is not covered */
	bool covered;	      /* another named device is stacked on it */
	bool watches_origins; /* whether @tap is registered: see stand_in.c */
	struct nf_hook_ops ops;
	struct packet_type tap;
};

enum reseq_delivery {
	RESEQ_IDLE,
	RESEQ_DELIVERING, /* some CPU is delivering what is ready */
	RESEQ_DEFERRED,	  /* what is ready waits for the timer */
};

/* An engine for a share of the flows. The instance's lock guards all of it. */
struct reseq_shard {
	struct reseq_instance *instance;
	struct reseq_ingress *ingress;
	enum reseq_delivery delivery;
	bool has_siblings; /* other shards share the memory limit */
	u64 timer_due;	   /* RESEQ_NEVER unless @timer is set */
	struct hrtimer timer;
	struct net_device *stand_in; /* see stand_in.c */
	u32 shared_memory;	     /* its parts of the sums in struct reseq_ingress */
	u32 shared_held_bytes;
	u32 legs_id; /* of the link, at its last frame */
} ____cacheline_aligned_in_smp;

struct reseq_ingress {
	struct Qdisc *sch;
	u32 shard_count;
	struct reseq_secret secret; /* spreads flows over the shards */
	struct net_device *link;    /* that the qdisc is attached to, or NULL; written under RTNL */
	struct reseq_orderer orderer;
	int ifindexes[TC_RESEQ_MAX_DEVICES]; /* of the active hooks, and then zeros */

	/* Under RTNL */
	struct list_head node;
	struct reseq_hook *hooks[TC_RESEQ_MAX_DEVICES]; /* NULL where a device has gone */
	u32 hook_count;
	bool behind_ifb; /* whether @ifb_ops is registered */
	struct nf_hook_ops ifb_ops;

	/* Over all shards, if there are several */
	atomic_t memory ____cacheline_aligned_in_smp;
	atomic_t held_bytes;

	u32 datagrams[RESEQ_FRAGMENT_SLOTS] ____cacheline_aligned_in_smp; /* see fragments.c */
	struct reseq_shard shards[];
};

#define reseq_for_each_shard(shard, ingress)                \
	for (struct reseq_shard *shard = (ingress)->shards; \
	     shard < (ingress)->shards + (ingress)->shard_count; shard++)

/* hook.c */
unsigned int reseq_hook(void *priv, struct sk_buff *skb, const struct nf_hook_state *state);

/* link.c; under RTNL */
struct net_device *reseq_link_find(const struct reseq_ingress *ingress,
				   const struct reseq_rule *rule);
void reseq_link_attach(struct reseq_ingress *ingress, struct net_device *link);
void reseq_link_detach(struct reseq_ingress *ingress);
bool reseq_link_has_all(const struct reseq_ingress *ingress, const u32 *ifindexes, u32 count);
void reseq_link_describe(const struct reseq_ingress *ingress, struct reseq_options *options);

/* ifb.c */
bool reseq_is_ifb(const struct net_device *dev);
int reseq_hook_behind_ifb(struct reseq_ingress *ingress, bool wanted);

#endif
