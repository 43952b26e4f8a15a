// SPDX-License-Identifier: GPL-2.0
/*
 * The devices that "ingress" names, and what happens to them. All is under RTNL.
 *
 * Whatever ends the ordering delivers what is held, and leaves the traffic flowing.
 */
#include <linux/random.h>

#include "ingress.h"
#include "shard.h"

/* The qdiscs that work at ingress, in every namespace. */
static LIST_HEAD(anchors);

static struct net *net_of(const struct reseq_ingress *ingress)
{
	return dev_net(qdisc_dev(ingress->sch));
}

/* Returns the device's place among @hooks, or NULL. */
static struct reseq_hook **find_hook(struct reseq_hook **hooks, u32 count,
				     const struct net_device *dev)
{
	for (u32 i = 0; i < count; i++)
		if (hooks[i] && hooks[i]->ops.dev == dev)
			return &hooks[i];
	return NULL;
}

/*
 * Whether @dev is beneath another hooked device. A packet would then reach both hooks, and look
 * like its own duplicate.
 */
static bool is_covered(struct net_device *dev, struct reseq_hook **hooks, u32 count)
{
	for (u32 i = 0; i < count; i++)
		if (hooks[i] && netdev_has_upper_dev(dev, hooks[i]->ops.dev))
			return true;
	return false;
}

/* A new hook lets every packet pass until update() makes it active. */
static struct reseq_hook *add_hook(struct Qdisc *sch, struct net_device *dev)
{
	struct reseq_hook *hook = kzalloc(sizeof(*hook), GFP_KERNEL_ACCOUNT);
	int err;

	if (!hook)
		return ERR_PTR(-ENOMEM);
	hook->sch = sch;
	hook->ops = (struct nf_hook_ops){
		.hook = reseq_hook,
		.dev = dev,
		.priv = hook,
		.pf = NFPROTO_NETDEV,
		.hooknum = NF_NETDEV_INGRESS,
		.priority = INT_MAX,
	};
	err = nf_register_net_hook(dev_net(dev), &hook->ops);
	if (!err)
		return hook;
	kfree(hook);
	return ERR_PTR(err);
}

/* Frees those of @hooks that are not among the @kept, once no packet is in them. */
static void remove_hooks(struct reseq_hook **hooks, u32 count, struct reseq_hook **kept,
			 u32 kept_count)
{
	bool any = false;

	for (u32 i = 0; i < count; i++) {
		if (!hooks[i] || find_hook(kept, kept_count, hooks[i]->ops.dev)) {
			hooks[i] = NULL;
			continue;
		}
		reseq_watch_origins(hooks[i], false);
		nf_unregister_net_hook(dev_net(hooks[i]->ops.dev), &hooks[i]->ops);
		any = true;
	}
	if (any)
		synchronize_net();
	for (u32 i = 0; i < count; i++) {
		kfree(hooks[i]);
		hooks[i] = NULL;
	}
}

static bool is_anchor(const struct net_device *dev)
{
	struct reseq_ingress *ingress;

	list_for_each_entry(ingress, &anchors, node)
		if (qdisc_dev(ingress->sch) == dev)
			return true;
	return false;
}

/* Whether an ifb may be shaping what @ingress orders. */
static bool has_working_ifb(const struct reseq_ingress *ingress)
{
	struct net_device *dev;

	for_each_netdev(net_of(ingress), dev)
		if (reseq_is_ifb(dev) && netif_running(dev) && !is_anchor(dev) &&
		    dev != qdisc_dev(ingress->sch))
			return true;
	return false;
}

/* Called when an ifb starts or stops working. No request is waiting, so an error is logged. */
static void update_ifb_hooks(struct net *net)
{
	struct reseq_ingress *ingress;

	list_for_each_entry(ingress, &anchors, node) {
		int err;

		if (!net_eq(net_of(ingress), net))
			continue;
		err = reseq_hook_behind_ifb(ingress, !ingress->link && has_working_ifb(ingress));
		if (err)
			netdev_err(qdisc_dev(ingress->sch),
				   "reseq cannot hook IP (%d): what an ifb shapes is not ordered\n",
				   err);
	}
}

/*
 * Decides which hooks are active. If one hooked device is stacked on another, only the upper one
 * is. A bond, for example, sees whole flows, and each slave only a share.
 */
static void update(struct reseq_ingress *ingress)
{
	bool stopped = false;
	u32 listed = 0;

	for (u32 i = 0; i < ingress->hook_count; i++) {
		struct reseq_hook *hook = ingress->hooks[i];
		bool active;

		if (!hook)
			continue;
		reseq_watch_origins(hook, !list_empty(&hook->ops.dev->adj_list.lower));
		hook->covered = is_covered(hook->ops.dev, ingress->hooks, ingress->hook_count);
		active = netif_running(qdisc_dev(ingress->sch)) && !hook->covered;
		stopped |= hook->active && !active;
		/* Pairs with reseq_hook(). */
		smp_store_release(&hook->active, active);
		if (active)
			WRITE_ONCE(ingress->ifindexes[listed++], hook->ops.dev->ifindex);
	}
	while (listed < TC_RESEQ_MAX_DEVICES)
		WRITE_ONCE(ingress->ifindexes[listed++], 0);
	if (stopped) {
		synchronize_net();
		reseq_shards_flush(ingress);
	}
}

/*
 * Fills @hooks, and reuses the hooks that @ingress already has. An error leaves it partly filled.
 */
static int gather_hooks(struct reseq_ingress *ingress, const u32 *ifindexes, u32 count,
			struct reseq_hook **hooks, struct netlink_ext_ack *extack)
{
	int err;

	for (u32 i = 0; i < count; i++) {
		struct net_device *dev = __dev_get_by_index(net_of(ingress), ifindexes[i]);
		struct reseq_hook **old, *hook;

		if (!dev) {
			NL_SET_ERR_MSG_MOD(extack, "ingress names a device that does not exist");
			return -ENODEV;
		}
		old = find_hook(ingress->hooks, ingress->hook_count, dev);
		hook = old ? *old : add_hook(ingress->sch, dev);
		if (IS_ERR(hook)) {
			NL_SET_ERR_MSG_MOD(extack, "cannot hook a device that ingress names");
			return PTR_ERR(hook);
		}
		hooks[i] = hook;
	}
	for (u32 i = 0; i < count; i++) {
		if (is_covered(hooks[i]->ops.dev, hooks, count)) {
			NL_SET_ERR_MSG_MOD(
				extack,
				"ingress names a device and one that is stacked on it: name only one");
			return -EINVAL;
		}
	}
	err = reseq_hook_behind_ifb(ingress, has_working_ifb(ingress));
	if (err)
		NL_SET_ERR_MSG_MOD(extack, "cannot hook IP, to order what an ifb shapes");
	return err;
}

/* Hooks exactly these devices, or changes nothing. The new hooks wait for update(). */
static int replace_hooks(struct reseq_ingress *ingress, const u32 *ifindexes, u32 count,
			 struct netlink_ext_ack *extack)
{
	struct reseq_hook *hooks[TC_RESEQ_MAX_DEVICES] = {};
	int err = gather_hooks(ingress, ifindexes, count, hooks, extack);

	if (err) {
		remove_hooks(hooks, count, ingress->hooks, ingress->hook_count);
		return err;
	}
	reseq_link_detach(ingress);
	remove_hooks(ingress->hooks, ingress->hook_count, hooks, count);
	memcpy(ingress->hooks, hooks, sizeof(hooks));
	ingress->hook_count = count;
	return 0;
}

/* Ends the queue's flows, and puts @instances and @ingress, which may be NULL, in force. */
static void switch_to(struct Qdisc *sch, struct reseq_instances *instances,
		      struct reseq_ingress *ingress)
{
	struct reseq_sched *q = qdisc_priv(sch);

	sch_tree_lock(sch);
	reseq_queue_flush(sch);
	reseq_instances_swap(sch, instances);
	q->ingress = ingress;
	sch_tree_unlock(sch);
	reseq_instances_free(instances);
}

/* Turns a queue into a qdisc that works at ingress. */
static int start(struct Qdisc *sch, const u32 *ifindexes, u32 count, struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_instances instances;
	struct reseq_ingress *ingress;
	int err;

	if (sch->parent != TC_H_ROOT) {
		NL_SET_ERR_MSG_MOD(extack, "with ingress the qdisc must be its device's root");
		return -EINVAL;
	}
	ingress = kvzalloc(struct_size(ingress, shards, q->shards), GFP_KERNEL_ACCOUNT);
	if (!ingress) {
		NL_SET_ERR_MSG_MOD(extack, "no memory for the shards");
		return -ENOMEM;
	}
	ingress->sch = sch;
	ingress->shard_count = q->shards;
	get_random_bytes(&ingress->secret, sizeof(ingress->secret));
	err = reseq_instances_create(sch, q->shards, &instances, extack);
	if (!err)
		err = reseq_shards_init(ingress, &instances, extack);
	if (!err)
		err = replace_hooks(ingress, ifindexes, count, extack);
	if (err) {
		reseq_shards_free(ingress);
		reseq_instances_free(&instances);
		kvfree(ingress);
		return err;
	}
	switch_to(sch, &instances, ingress);
	list_add(&ingress->node, &anchors);
	return 0;
}

void reseq_ingress_destroy(struct reseq_ingress *ingress)
{
	list_del(&ingress->node);
	reseq_link_detach(ingress);
	remove_hooks(ingress->hooks, ingress->hook_count, NULL, 0);
	reseq_hook_behind_ifb(ingress, false);
	reseq_shards_stop(ingress);
	reseq_shards_free(ingress);
	/* If the anchor is an ifb, it may now be used as a shaper for another qdisc. */
	update_ifb_hooks(net_of(ingress));
	kvfree(ingress);
}

/* Turns the qdisc into a queue again. */
static int stop(struct Qdisc *sch, struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_instances instances;
	int err = reseq_instances_create(sch, 0, &instances, extack);

	if (err)
		return err;
	reseq_ingress_destroy(q->ingress);
	switch_to(sch, &instances, NULL);
	return 0;
}

int reseq_ingress_set(struct Qdisc *sch, const u32 *ifindexes, u32 count,
		      struct netlink_ext_ack *extack)
{
	struct reseq_sched *q = qdisc_priv(sch);
	int err;

	if (!count)
		return q->ingress ? stop(sch, extack) : 0;
	if (q->ingress && reseq_link_has_all(q->ingress, ifindexes, count))
		return 0;
	if (q->ingress)
		err = replace_hooks(q->ingress, ifindexes, count, extack);
	else
		err = start(sch, ifindexes, count, extack);
	if (err)
		return err;
	update(q->ingress);
	update_ifb_hooks(net_of(q->ingress));
	return 0;
}

void reseq_ingress_join_link(struct reseq_ingress *ingress, const struct reseq_rule *rule)
{
	struct net_device *link = reseq_link_find(ingress, rule);

	if (!link)
		return;
	remove_hooks(ingress->hooks, ingress->hook_count, NULL, 0);
	ingress->hook_count = 0;
	reseq_hook_behind_ifb(ingress, false);
	reseq_shards_flush(ingress);
	reseq_link_attach(ingress, link);
}

void reseq_ingress_list(const struct reseq_ingress *ingress, struct reseq_options *options)
{
	if (ingress->link)
		reseq_link_describe(ingress, options);
	for (u32 i = 0; i < ingress->hook_count; i++)
		if (ingress->hooks[i])
			reseq_options_add_number(options, TCA_RESEQ_INGRESS,
						 ingress->hooks[i]->ops.dev->ifindex);
}

u32 reseq_ingress_lost(const struct reseq_ingress *ingress)
{
	u32 lost = 0;

	for (u32 i = 0; i < ingress->hook_count; i++)
		lost += !ingress->hooks[i] || ingress->hooks[i]->covered;
	return lost;
}

static bool holds_packets(struct reseq_ingress *ingress)
{
	reseq_for_each_shard(shard, ingress)
		if (data_race(reseq_held_packets(&shard->instance->engine))) /* only a hint */
			return true;
	return false;
}

/*
 * Delivers the held packets while @dev can still receive them, if it is being deleted or moved. If
 * it only goes down, the flows continue as long as another hooked device is up.
 */
static void on_going_down(struct reseq_ingress *ingress, const struct net_device *dev)
{
	for (u32 i = 0; i < ingress->hook_count && !dev->dismantle; i++) {
		const struct reseq_hook *hook = ingress->hooks[i];

		if (hook && hook->ops.dev != dev && netif_running(hook->ops.dev))
			return;
	}
	if (holds_packets(ingress))
		reseq_shards_flush(ingress);
}

static void on_event(struct reseq_ingress *ingress, unsigned long event, struct net_device *dev)
{
	struct reseq_hook **hook = find_hook(ingress->hooks, ingress->hook_count, dev);

	switch (event) {
	case NETDEV_GOING_DOWN:
		if (hook)
			on_going_down(ingress, dev);
		break;
	case NETDEV_UNREGISTER: /* also when it moves to another namespace */
		if (hook) {
			remove_hooks(hook, 1, NULL, 0);
			update(ingress);
		}
		break;
	case NETDEV_UP:
	case NETDEV_DOWN:
		if (dev == qdisc_dev(ingress->sch))
			update(ingress);
		break;
	case NETDEV_CHANGEUPPER:
		update(ingress);
		break;
	}
}

static int notify(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *dev = netdev_notifier_info_to_dev(info);
	struct reseq_ingress *ingress;

	/* Other events may come without RTNL. */
	if (event != NETDEV_UP && event != NETDEV_GOING_DOWN && event != NETDEV_DOWN &&
	    event != NETDEV_UNREGISTER && event != NETDEV_CHANGEUPPER)
		return NOTIFY_DONE;
	list_for_each_entry(ingress, &anchors, node)
		if (net_eq(net_of(ingress), dev_net(dev)))
			on_event(ingress, event, dev);
	if (reseq_is_ifb(dev) && (event == NETDEV_UP || event == NETDEV_DOWN))
		update_ifb_hooks(dev_net(dev));
	return NOTIFY_DONE;
}

static struct notifier_block notifier = { .notifier_call = notify };

int reseq_ingress_register(void)
{
	return register_netdevice_notifier(&notifier);
}

void reseq_ingress_unregister(void)
{
	unregister_netdevice_notifier(&notifier);
}
