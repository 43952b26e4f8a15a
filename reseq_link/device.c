// SPDX-License-Identifier: GPL-2.0
/*
 * reseq_link: several Ethernet devices, its legs, as one that numbers what it sends.
 *
 * Sending (transmit.c): the link's mode gives a frame the R-TAG of IEEE 802.1CB, and sends it
 * over every leg that works (copy.c) or over one of them in turn (spray.c). Those two take no lock,
 * so two CPUs may swap neighbours. The third mode goes by what the other host reports (balance.c).
 *
 * Receiving (receive.c): the link takes from its legs the frames that have a tag, and leaves them
 * the rest, so a leg can keep its own addresses. A reseq qdisc that is attached to the link orders
 * the frames and discards the copies: see link_port.h. With no qdisc, the link delivers whatever
 * comes.
 *
 * This file has the device's life cycle and its netlink interface.
 */
#include <linux/etherdevice.h>
#include <linux/ethtool.h>
#include <linux/module.h>

#include "balance.h"
#include "counters.h"
#include "tag.h"
#include "tunnels.h"

/* One for each of 802.1Q's traffic classes, so that the link can bear mqprio or taprio. */
#define TX_QUEUES 8

static const struct reseq_link_mode *const modes[] = {
	[RESEQ_LINK_MODE_COPY] = &reseq_copy_mode,
	[RESEQ_LINK_MODE_SPRAY] = &reseq_spray_mode,
	[RESEQ_LINK_MODE_BALANCE] = &reseq_balance_mode,
};

static int switch_mode(struct reseq_link *link, const struct reseq_link_mode *mode,
		       struct netlink_ext_ack *extack)
{
	const struct reseq_link_mode *old = link->mode;
	int err;

	if (mode == old)
		return 0;
	err = mode->start ? mode->start(link, extack) : 0;
	if (err)
		return err;
	/* Pairs with reseq_mode_of(). */
	smp_store_release(&link->mode, mode);
	if (old->stop) {
		synchronize_net();
		old->stop(link);
	}
	return 0;
}

static int link_init(struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);

	dev->tstats = netdev_alloc_pcpu_stats(struct pcpu_sw_netstats);
	if (!dev->tstats)
		return -ENOMEM;
	if (reseq_outboxes_init(link))
		goto free_stats;
	link->counters = reseq_counters_get(dev);
	if (!link->counters)
		goto free_outboxes;
	netdev_lockdep_set_classes(dev);
	netif_carrier_off(dev);
	return 0;

free_outboxes:
	reseq_outboxes_free(link);
free_stats:
	free_percpu(dev->tstats);
	return -ENOMEM;
}

/* The ifb that the command reseq made for the link's qdisc is a part of the link. */
static void end_ordering(struct reseq_link *link)
{
	struct reseq_orderer *orderer = rtnl_dereference(link->port.orderer);
	struct net_device *anchor;

	if (!orderer)
		return;
	anchor = orderer->anchor;
	orderer->link_is_going(orderer);
	if (anchor->group == RESEQ_LINK_ANCHOR_GROUP && anchor->reg_state == NETREG_REGISTERED &&
	    anchor->rtnl_link_ops && !strcmp(anchor->rtnl_link_ops->kind, "ifb"))
		unregister_netdevice(anchor);
}

static void link_uninit(struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);

	reseq_outboxes_free(link);
	reseq_legs_del_all(dev);
	switch_mode(link, &reseq_copy_mode, NULL);
	end_ordering(link);
	reseq_path_mtu_free(link);
	reseq_counters_put(dev, link->counters);
}

static void link_free(struct net_device *dev)
{
	free_percpu(dev->tstats);
}

static int link_open_or_stop(struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);

	if (link->mode->legs_changed)
		link->mode->legs_changed(link);
	return 0;
}

static void link_get_stats(struct net_device *dev, struct rtnl_link_stats64 *stats)
{
	netdev_stats_to_stats64(stats, &dev->stats);
	dev_fetch_sw_netstats(stats, dev->tstats);
}

/* The legs are promiscuous, so this has nothing to do. SIOCADDMULTI fails without it. */
static void link_set_rx_mode(struct net_device *dev)
{
}

static int link_change_mtu(struct net_device *dev, int mtu)
{
	struct reseq_link *link = netdev_priv(dev);

	if (!link->is_fitting_mtu)
		link->wanted_mtu = mtu;
	WRITE_ONCE(dev->mtu, mtu);
	return 0;
}

/* Unless the mode has a use for them, the queues serve only to tell traffic classes apart. */
static u16 link_select_queue(struct net_device *dev, struct sk_buff *skb, struct net_device *sb_dev)
{
	struct reseq_link *link = netdev_priv(dev);
	const struct reseq_link_mode *mode;
	u16 queue = 0;

	/* A packet socket that bypasses the qdisc calls this outside RCU. */
	rcu_read_lock();
	mode = reseq_mode_of(link);
	if (mode->select_queue)
		queue = mode->select_queue(link, skb);
	else if (netdev_get_num_tc(dev))
		queue = netdev_pick_tx(dev, skb, sb_dev);
	rcu_read_unlock();
	return queue;
}

static unsigned int link_count_queues(void)
{
	return TX_QUEUES;
}

static const struct net_device_ops link_netdev_ops = {
	.ndo_init = link_init,
	.ndo_uninit = link_uninit,
	.ndo_open = link_open_or_stop,
	.ndo_stop = link_open_or_stop,
	.ndo_start_xmit = RESEQ_USES_OUTBOXES ? reseq_outbox_xmit : reseq_link_xmit,
	.ndo_select_queue = link_select_queue,
	.ndo_change_mtu = link_change_mtu,
	.ndo_get_stats64 = link_get_stats,
	.ndo_set_rx_mode = link_set_rx_mode,
	.ndo_set_mac_address = eth_mac_addr,
	.ndo_validate_addr = eth_validate_addr,
	.ndo_add_slave = reseq_leg_add,
	.ndo_del_slave = reseq_leg_del,
};

static const struct ethtool_ops link_ethtool_ops = {
	.get_link = ethtool_op_get_link,
	.get_ts_info = ethtool_op_get_ts_info,
};

static void link_setup(struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);

	ether_setup(dev);
	eth_hw_addr_random(dev);
	dev->netdev_ops = &link_netdev_ops;
	dev->ethtool_ops = &link_ethtool_ops;
	dev->needs_free_netdev = true;
	dev->priv_destructor = link_free;
	dev->max_mtu = ETH_MAX_MTU - sizeof(struct rtag);
	dev->mtu = ETH_DATA_LEN - sizeof(struct rtag);
	dev->priv_flags &= ~IFF_TX_SKB_SHARING;
	dev->priv_flags |= IFF_NO_QUEUE | IFF_LIVE_ADDR_CHANGE | IFF_DISABLE_NETPOLL;
	/*
	 * Behind the tag, a leg could neither segment nor finish a checksum. The stack
	 * segments for us. Checksums we do ourselves, or older kernels refuse UDP_SEGMENT.
	 */
	dev->features = NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_HIGHDMA;
	dev->vlan_features = dev->features;
	/* The leg inserts a VLAN tag, so that its qdisc can still see the packet's IP header. */
	dev->features |= NETIF_F_HW_VLAN_CTAG_TX | NETIF_F_HW_VLAN_STAG_TX;
	dev->hw_features = dev->features;
	netif_keep_dst(dev); /* to tell a sender the path's MTU */
	netdev_set_lltx(dev);
	netdev_set_netns_immutable(dev);
	link->dev = dev;
	link->mode = &reseq_copy_mode;
	link->port.deliver = reseq_link_deliver;
	dev->ml_priv = &link->port;
}

static const struct nla_policy link_policy[IFLA_RESEQ_LINK_MAX + 1] = {
	[IFLA_RESEQ_LINK_MODE] = NLA_POLICY_MAX(NLA_U32, RESEQ_LINK_MODE_BALANCE),
	[IFLA_RESEQ_LINK_BY_PRIORITY] = NLA_POLICY_MAX(NLA_U32, 1),
};

static const struct nla_policy leg_policy[IFLA_RESEQ_LEG_MAX + 1] = {
	[IFLA_RESEQ_LEG_WEIGHT] = NLA_POLICY_RANGE(NLA_U32, 1, RESEQ_LINK_MAX_WEIGHT),
};

static int link_validate(struct nlattr *tb[], struct nlattr *data[], struct netlink_ext_ack *extack)
{
	const struct nlattr *address = tb[IFLA_ADDRESS];

	if (address && (nla_len(address) != ETH_ALEN || !is_valid_ether_addr(nla_data(address)))) {
		NL_SET_ERR_MSG_MOD(extack, "the address must be a unicast Ethernet address");
		return -EADDRNOTAVAIL;
	}
	return 0;
}

static int link_change(struct net_device *dev, struct nlattr *tb[], struct nlattr *data[],
		       struct netlink_ext_ack *extack)
{
	struct reseq_link *link = netdev_priv(dev);
	int err = 0;

	if (data && data[IFLA_RESEQ_LINK_MODE])
		err = switch_mode(link, modes[nla_get_u32(data[IFLA_RESEQ_LINK_MODE])], extack);
	if (err)
		return err;
	if (data && data[IFLA_RESEQ_LINK_BY_PRIORITY])
		WRITE_ONCE(link->by_priority, nla_get_u32(data[IFLA_RESEQ_LINK_BY_PRIORITY]));
	reseq_legs_changed(dev);
	return 0;
}

static int link_create(struct net_device *dev, struct nlattr *tb[], struct nlattr *data[],
		       struct netlink_ext_ack *extack)
{
	struct reseq_link *link = netdev_priv(dev);
	int err;

	if (tb[IFLA_MTU])
		link->wanted_mtu = dev->mtu;
	err = link_change(dev, tb, data, extack) ?: register_netdevice(dev);
	if (err)
		switch_mode(link, &reseq_copy_mode, NULL);
	return err;
}

DEFINE_NEWLINK(link_create)

/* No attribute is larger than a u64. */
static size_t link_get_size(const struct net_device *dev)
{
	return IFLA_RESEQ_LINK_MAX * nla_total_size_64bit(sizeof(u64));
}

static size_t leg_get_size(const struct net_device *dev, const struct net_device *leg)
{
	return IFLA_RESEQ_LEG_MAX * nla_total_size_64bit(sizeof(u64));
}

static int link_fill_info(struct sk_buff *skb, const struct net_device *dev)
{
	const struct reseq_link *link = netdev_priv(dev);
	const struct reseq_orderer *orderer = rcu_dereference_rtnl(link->port.orderer);

	if (nla_put_u32(skb, IFLA_RESEQ_LINK_MODE, link->mode->id) ||
	    nla_put_u32(skb, IFLA_RESEQ_LINK_BY_PRIORITY, link->by_priority) ||
	    (link->balance && reseq_balance_put_link(skb, link->balance)))
		return -EMSGSIZE;
	return orderer ? nla_put_u32(skb, IFLA_RESEQ_LINK_ANCHOR, orderer->anchor->ifindex) : 0;
}

/* The kernel announces a new leg before the link has given it a place. */
static int leg_fill_info(struct sk_buff *skb, const struct net_device *dev,
			 const struct net_device *leg)
{
	const struct reseq_leg *place = reseq_leg_find(dev, leg);

	if (!place)
		return 0;
	if (nla_put_u32(skb, IFLA_RESEQ_LEG_WEIGHT, place->weight))
		return -EMSGSIZE;
	return place->link->balance ? reseq_balance_put_leg(skb, place->link->balance, place) : 0;
}

static int leg_change(struct net_device *dev, struct net_device *leg, struct nlattr *tb[],
		      struct nlattr *data[], struct netlink_ext_ack *extack)
{
	if (data && data[IFLA_RESEQ_LEG_WEIGHT]) {
		reseq_leg_find(dev, leg)->weight = nla_get_u32(data[IFLA_RESEQ_LEG_WEIGHT]);
		reseq_legs_changed(dev);
	}
	return 0;
}

static struct rtnl_link_ops link_ops __read_mostly = {
	.kind = RESEQ_LINK_KIND,
	.priv_size = sizeof(struct reseq_link),
	.setup = link_setup,
	.get_num_tx_queues = link_count_queues,
	.maxtype = IFLA_RESEQ_LINK_MAX,
	.policy = link_policy,
	.validate = link_validate,
	.newlink = link_create_op,
	.changelink = link_change,
	.get_size = link_get_size,
	.fill_info = link_fill_info,
	.slave_maxtype = IFLA_RESEQ_LEG_MAX,
	.slave_policy = leg_policy,
	.slave_changelink = leg_change,
	.get_slave_size = leg_get_size,
	.fill_slave_info = leg_fill_info,
};

static struct notifier_block leg_notifier = {
	.notifier_call = reseq_leg_event,
};

static int __init reseq_link_module_init(void)
{
	int err = reseq_counters_init();

	if (err)
		return err;
	err = reseq_tunnels_init();
	if (err)
		goto exit_counters;
	err = register_netdevice_notifier(&leg_notifier);
	if (err)
		goto exit_tunnels;
	err = rtnl_link_register(&link_ops);
	if (!err)
		return 0;

	unregister_netdevice_notifier(&leg_notifier);
exit_tunnels:
	reseq_tunnels_exit();
exit_counters:
	reseq_counters_exit();
	return err;
}

static void __exit reseq_link_module_exit(void)
{
	rtnl_link_unregister(&link_ops);
	unregister_netdevice_notifier(&leg_notifier);
	reseq_tunnels_exit();
	reseq_counters_exit();
}

module_init(reseq_link_module_init);
module_exit(reseq_link_module_exit);
MODULE_ALIAS_RTNL_LINK(RESEQ_LINK_KIND);
MODULE_DESCRIPTION("Several Ethernet devices as one that adds IEEE 802.1CB's R-TAG");
MODULE_LICENSE("GPL");
