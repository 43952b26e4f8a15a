// SPDX-License-Identifier: GPL-2.0
/*
 * A qdisc that is attached to a link, as link_port.h describes. The link takes the place of the
 * hooks: it brings the frames of whatever legs it has, and takes them back.
 */
#include <linux/jhash.h>

#include "ingress.h"
#include "shard.h"

/* Whether the rule says that each leg keeps order. Its number of paths is then the link's. */
static bool has_path_per_leg(const struct reseq_rule *rule)
{
	return rule->paths && rule->path_by == TC_RESEQ_PATH_BY_DEV;
}

/*
 * Under the shard's lock. A gap is given up once every working leg has passed it. When those legs
 * change, the engine forgets how far each had come, so that one that has left no longer counts.
 */
static void follow_legs(struct reseq_shard *shard, struct reseq_rule *rule,
			const struct reseq_link_arrival *arrival)
{
	if (!has_path_per_leg(rule) ||
	    likely(shard->legs_id == arrival->legs_id && rule->paths == arrival->working_legs))
		return;
	shard->legs_id = arrival->legs_id;
	WRITE_ONCE(rule->paths, arrival->working_legs);
	reseq_retime_rule(&shard->instance->engine, rule, ktime_get_ns());
}

static struct reseq_shard *pick_shard(struct reseq_ingress *ingress, const struct sk_buff *skb)
{
	if (ingress->shard_count == 1)
		return ingress->shards;
	return &ingress->shards[jhash(skb->data, ETH_ALEN, 0) % ingress->shard_count];
}

static void take(struct reseq_orderer *orderer, struct sk_buff *skb,
		 const struct reseq_link_arrival *arrival)
{
	struct reseq_ingress *ingress = container_of(orderer, struct reseq_ingress, orderer);
	struct reseq_sched *q = qdisc_priv(ingress->sch);
	struct reseq_parsed parsed __uninitialized;
	const struct reseq_class *cl;
	struct reseq_engine *engine;
	struct reseq_shard *shard;
	enum reseq_fate fate;

	if (unlikely(!netif_running(orderer->anchor))) {
		reseq_link_take_back(skb);
		return;
	}
	cl = reseq_classify(ingress->sch, skb, skb->len + ETH_HLEN, RESEQ_AT_INGRESS, &fate);
	if (unlikely(!cl))
		return;
	__skb_push(skb, ETH_HLEN);
	qdisc_skb_cb(skb)->pkt_len = skb->len;
	shard = pick_shard(ingress, skb);
	engine = &shard->instance->engine;

	reseq_shard_enter(shard);
	follow_legs(shard, &q->fallback.rule, arrival);
	if (likely(rcu_access_pointer(cl->config) && !skb_is_gso(skb) &&
		   reseq_read_skb(skb, &cl->rule, &parsed))) {
		parsed.reading.key.id = arrival->sequence;
		parsed.reading.timeout = arrival->timeout;
		if (arrival->timeout)
			parsed.reading.flags |= RESEQ_TIMED;
		fate = reseq_order(ingress->sch, engine, &cl->rule, skb, &parsed, RESEQ_AT_INGRESS);
	} else {
		fate = reseq_pass_on(engine, skb);
	}
	reseq_shard_leave(shard, ingress->sch, skb, fate);
}

/* Delivers what is held. */
void reseq_link_detach(struct reseq_ingress *ingress)
{
	if (!ingress->link)
		return;
	RCU_INIT_POINTER(reseq_link_port(ingress->link)->orderer, NULL);
	synchronize_net();
	reseq_shards_flush(ingress);
	WRITE_ONCE(ingress->link, NULL);
}

/* When the link is deleted, the qdisc counts it as one lost device. */
static void link_is_going(struct reseq_orderer *orderer)
{
	struct reseq_ingress *ingress = container_of(orderer, struct reseq_ingress, orderer);

	reseq_link_detach(ingress);
	ingress->hook_count = 1;
}

/* The qdisc must have no hooks, and hold nothing. */
void reseq_link_attach(struct reseq_ingress *ingress, struct net_device *link)
{
	ingress->orderer = (struct reseq_orderer){
		.anchor = qdisc_dev(ingress->sch),
		.take = take,
		.link_is_going = link_is_going,
	};
	WRITE_ONCE(ingress->link, link);
	rcu_assign_pointer(reseq_link_port(link)->orderer, &ingress->orderer);
}

static u32 count_legs(struct net_device *link)
{
	struct net_device *leg;
	struct list_head *iter;
	u32 count = 0;

	netdev_for_each_lower_dev(link, leg, iter) count++;
	return count;
}

/* The link that the device is or is a leg of; or NULL. */
static struct net_device *link_of(struct net_device *dev)
{
	if (dev && !reseq_link_port(dev))
		dev = netdev_master_upper_dev_get(dev);
	return dev && reseq_link_port(dev) ? dev : NULL;
}

/* Whether each of the devices is the link that the qdisc is attached to, or one of its legs. */
bool reseq_link_has_all(const struct reseq_ingress *ingress, const u32 *ifindexes, u32 count)
{
	for (u32 i = 0; ingress->link && i < count; i++)
		if (link_of(__dev_get_by_index(dev_net(ingress->link), ifindexes[i])) !=
		    ingress->link)
			return false;
	return ingress->link;
}

/*
 * The link that the qdisc should attach to, or NULL. Its rule must take R-TAGs off, and it must
 * hook just the legs of a link that has no qdisc, or that link if it has no legs.
 */
struct net_device *reseq_link_find(const struct reseq_ingress *ingress,
				   const struct reseq_rule *rule)
{
	struct net_device *link = NULL;
	u32 legs = 0;

	for (u32 i = 0; rule->untag && i < ingress->hook_count; i++) {
		struct net_device *dev = ingress->hooks[i] ? ingress->hooks[i]->ops.dev : NULL;

		if (!link_of(dev) || (link && link != link_of(dev)))
			return NULL;
		link = link_of(dev);
		legs += dev != link;
	}
	if (!link || legs != count_legs(link) || rcu_access_pointer(reseq_link_port(link)->orderer))
		return NULL;
	return link;
}

/* Makes a dump's @options name the link's legs, or the link while it has none. */
void reseq_link_describe(const struct reseq_ingress *ingress, struct reseq_options *options)
{
	const struct reseq_sched *q = qdisc_priv(ingress->sch);
	u32 legs = count_legs(ingress->link);
	struct net_device *leg;
	struct list_head *iter;

	netdev_for_each_lower_dev(ingress->link, leg, iter)
		reseq_options_add_number(options, TCA_RESEQ_INGRESS, leg->ifindex);
	if (!legs)
		reseq_options_add_number(options, TCA_RESEQ_INGRESS, ingress->link->ifindex);
	if (has_path_per_leg(&rtnl_dereference(q->fallback.config)->rule))
		reseq_option_set(options, TCA_RESEQ_PATHS, max(legs, 1U));
}

bool reseq_ingress_has_path(const struct reseq_ingress *ingress, const struct reseq_path_id *id)
{
	return !ingress->link || id->type != TCA_RESEQ_PATH_DEV ||
	       reseq_link_has_all(ingress, &id->number, 1);
}
