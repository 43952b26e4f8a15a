// SPDX-License-Identifier: GPL-2.0
/* Legs join and leave, and the link's carrier, MTU and turns follow theirs. */
#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include "link.h"

/* A free place, if @leg is NULL. */
struct reseq_leg *reseq_leg_find(const struct net_device *dev, const struct net_device *leg)
{
	struct reseq_link *link = netdev_priv(dev);

	for (u32 place = 0; place < RESEQ_LINK_MAX_LEGS; place++)
		if (rcu_access_pointer(link->legs[place].dev) == leg)
			return &link->legs[place];
	return NULL;
}

/*
 * Each turn goes to the working leg that is owed the most, which spreads a leg's turns
 * evenly over the round. Returns whether any leg works.
 */
static bool deal_turns(struct reseq_link *link)
{
	int weights[RESEQ_LINK_MAX_LEGS] = {}, owed[RESEQ_LINK_MAX_LEGS] = {};
	u32 count = 0;

	for (u32 place = 0; place < RESEQ_LINK_MAX_LEGS; place++) {
		if (reseq_leg_works(rtnl_dereference(link->legs[place].dev)))
			weights[place] = link->legs[place].weight;
		count += weights[place];
	}
	for (u32 turn = 0; turn < count; turn++) {
		u32 most = 0;

		for (u32 place = 0; place < RESEQ_LINK_MAX_LEGS; place++) {
			owed[place] += weights[place];
			if (owed[place] > owed[most])
				most = place;
		}
		owed[most] -= count;
		WRITE_ONCE(link->turns[turn], most);
	}
	WRITE_ONCE(link->turn_count, count ?: 1);
	return count;
}

/* A tagged frame must fit every leg. An MTU that the user has set lower stays. */
static void fit_legs(struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);
	bool is_lowered = dev->mtu < dev->max_mtu;
	u32 mtu = U32_MAX, headroom = 0;

	for (u32 place = 0; place < RESEQ_LINK_MAX_LEGS; place++) {
		const struct net_device *leg = rtnl_dereference(link->legs[place].dev);

		if (!leg)
			continue;
		mtu = min(mtu, leg->mtu);
		headroom = max_t(u32, headroom, leg->needed_headroom + leg->hard_header_len);
	}
	if (mtu == U32_MAX)
		return;
	/* A tunnel adds to the headroom of the device that it is routed through, even ours. */
	headroom = clamp_t(u32, headroom, ETH_HLEN, MAX_HEADER);
	WRITE_ONCE(dev->needed_headroom, headroom - ETH_HLEN + sizeof(struct rtag));
	dev->max_mtu = max_t(u32, mtu, ETH_MIN_MTU + sizeof(struct rtag)) - sizeof(struct rtag);
	if (!is_lowered || dev->mtu > dev->max_mtu)
		dev_set_mtu(dev, dev->max_mtu);
}

void reseq_legs_changed(struct net_device *dev)
{
	if (dev->reg_state != NETREG_REGISTERED)
		return;
	fit_legs(dev);
	if (deal_turns(netdev_priv(dev)))
		netif_carrier_on(dev);
	else
		netif_carrier_off(dev);
}

static int check_leg(struct net_device *dev, struct net_device *leg, struct netlink_ext_ack *extack)
{
	if (leg->type != ARPHRD_ETHER || leg->addr_len != ETH_ALEN) {
		NL_SET_ERR_MSG_MOD(extack, "a leg must be an Ethernet device: run gretap over it");
		return -EINVAL;
	}
	if (leg->priv_flags & IFF_DONT_BRIDGE) {
		NL_SET_ERR_MSG_MOD(extack, "it carries only its own address: run gretap over it");
		return -EOPNOTSUPP;
	}
	if (leg->netdev_ops == dev->netdev_ops || netdev_has_upper_dev(dev, leg)) {
		NL_SET_ERR_MSG_MOD(extack, "a leg cannot be a link, or sit on top of its link");
		return -ELOOP;
	}
	if (netdev_is_rx_handler_busy(leg)) {
		NL_SET_ERR_MSG_MOD(extack, "it is in use: a macvlan or the like takes its frames");
		return -EBUSY;
	}
	if (!reseq_leg_find(dev, NULL)) {
		NL_SET_ERR_MSG_MOD(extack, "a link has at most 8 legs");
		return -EMLINK;
	}
	return 0;
}

/*
 * A leg keeps its own address. It is made promiscuous for the link's, and for whatever
 * VLANs, groups or bridged hosts the link serves.
 */
int reseq_leg_add(struct net_device *dev, struct net_device *leg, struct netlink_ext_ack *extack)
{
	bool was_down = !(leg->flags & IFF_UP);
	int err = check_leg(dev, leg, extack);
	struct reseq_leg *place;

	if (err)
		return err;
	err = netdev_master_upper_dev_link(leg, dev, NULL, NULL, extack);
	if (err)
		return err;
	err = dev_open(leg, extack);
	if (err == -ENETDOWN)
		NL_SET_ERR_MSG_MOD(extack, "the device under it is down");
	if (err)
		goto unlink;
	err = dev_set_promiscuity(leg, 1);
	if (err)
		goto close;
	err = netdev_rx_handler_register(leg, reseq_link_receive, dev);
	if (err)
		goto be_selective;

	place = reseq_leg_find(dev, NULL);
	place->weight = 1;
	place->was_down = was_down;
	rcu_assign_pointer(place->dev, leg);
	reseq_legs_changed(dev);
	return 0;

be_selective:
	dev_set_promiscuity(leg, -1);
close:
	if (was_down)
		dev_close(leg);
unlink:
	netdev_upper_dev_unlink(leg, dev);
	return err;
}

int reseq_leg_del(struct net_device *dev, struct net_device *leg)
{
	struct reseq_leg *place = reseq_leg_find(dev, leg);

	if (!place)
		return -ENOENT;
	RCU_INIT_POINTER(place->dev, NULL);
	/* This waits for the CPUs that are still sending, too. */
	netdev_rx_handler_unregister(leg);
	dev_set_promiscuity(leg, -1);
	if (place->was_down)
		dev_close(leg);
	netdev_upper_dev_unlink(leg, dev);
	reseq_legs_changed(dev);
	return 0;
}

void reseq_legs_del_all(struct net_device *dev)
{
	struct reseq_link *link = netdev_priv(dev);

	for (u32 place = 0; place < RESEQ_LINK_MAX_LEGS; place++) {
		struct net_device *leg = rtnl_dereference(link->legs[place].dev);

		if (leg)
			reseq_leg_del(dev, leg);
	}
}

int reseq_leg_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *leg = netdev_notifier_info_to_dev(info);

	if (rcu_access_pointer(leg->rx_handler) != reseq_link_receive)
		return NOTIFY_DONE;
	switch (event) {
	case NETDEV_UP:
	case NETDEV_DOWN:
	case NETDEV_CHANGE:
	case NETDEV_CHANGEMTU:
		reseq_legs_changed(rtnl_dereference(leg->rx_handler_data));
		break;
	case NETDEV_UNREGISTER:
		reseq_leg_del(rtnl_dereference(leg->rx_handler_data), leg);
		break;
	case NETDEV_PRE_TYPE_CHANGE:
		return NOTIFY_BAD;
	}
	return NOTIFY_DONE;
}
