// SPDX-License-Identifier: GPL-2.0
/*
 * A tunnel reports the MTU of its path to the route of each packet that it is given, and sends
 * ICMP to the sender of one that is too long. Neither would allow for the link's tag. So the
 * link gives its frames a route of its own, which only takes those reports, as the bridge does
 * for netfilter. The link then tells the senders itself.
 */
#include "tunnels.h"

#include <linux/icmpv6.h>
#include <linux/wait_bit.h>
#include <net/dst_metadata.h>
#include <net/gre.h>
#include <net/icmp.h>
#include <net/ip6_fib.h>
#include <net/ip6_tunnel.h>
#include <net/route.h>

#include "tag.h"

/* A report holds this long. Senders remember it for longer, and the path's MTU may have risen. */
#define REPORT_LIFETIME (10 * HZ)

struct reseq_path_mtu {
	/* A tunnel that can see a frame's IP header takes the route for one of that family. */
	union {
		struct dst_entry dst;
		struct rtable ipv4;
		struct rt6_info ipv6;
	};
	u32 mtu; /* the least that a leg has reported; it counts the tag */
	unsigned long expires;
};

/* Frames in a tunnel's queue keep their route, which may so outlive its link. */
static atomic_t route_count;

static void take_report(struct dst_entry *dst, struct sock *sk, struct sk_buff *skb, u32 mtu,
			bool confirm_neigh)
{
	struct reseq_path_mtu *path = container_of(dst, struct reseq_path_mtu, dst);

	if (mtu < ETH_MIN_MTU + sizeof(struct rtag) + VLAN_HLEN ||
	    (mtu > READ_ONCE(path->mtu) && time_before(jiffies, READ_ONCE(path->expires))))
		return;
	WRITE_ONCE(path->mtu, mtu);
	WRITE_ONCE(path->expires, jiffies + REPORT_LIFETIME);
}

/* A tunnel that may fragment reports this back. */
static unsigned int unlimited_mtu(const struct dst_entry *dst)
{
	return ETH_MAX_MTU;
}

static u32 *no_metrics(struct dst_entry *dst, unsigned long old)
{
	return NULL;
}

static void count_route_gone(struct dst_entry *dst)
{
	if (atomic_dec_and_test(&route_count))
		wake_up_var(&route_count);
}

static struct dst_ops route_ops = {
	.family = AF_UNSPEC,
	.update_pmtu = take_report,
	.mtu = unlimited_mtu,
	.cow_metrics = no_metrics,
	.destroy = count_route_gone,
};

static struct reseq_path_mtu *make_route(void)
{
	struct reseq_path_mtu *path =
		dst_alloc(&route_ops, init_net.loopback_dev, DST_OBSOLETE_NONE, DST_NOCOUNT);

	if (!path)
		return NULL;
	memset((u8 *)path + sizeof(path->dst), 0, sizeof(*path) - sizeof(path->dst));
	/* Marking the route as broadcast keeps the tunnel from sending its own ICMP error. */
	path->ipv4.rt_flags = RTCF_BROADCAST;
	path->mtu = ETH_MAX_MTU;
	path->expires = jiffies;
	atomic_inc(&route_count);
	return path;
}

/* A tunnel without a remote address would look for one in the route. */
static bool copies_dscp(const struct net_device *dev)
{
	const struct ip_tunnel *ipv4 = netdev_priv(dev);
	const struct ip6_tnl *ipv6 = netdev_priv(dev);

	if (netif_is_gretap(dev))
		return ipv4->parms.iph.tos & 1 && ipv4->parms.iph.daddr;
	return netif_is_ip6gretap(dev) && ipv6->parms.flags & IP6_TNL_F_USE_ORIG_TCLASS &&
	       !ipv6_addr_any(&ipv6->parms.raddr);
}

static bool is_tunnel(const struct net_device *dev)
{
	static const char *const kinds[] = { "gretap",	  "ip6gretap", "erspan",
					     "ip6erspan", "vxlan",     "geneve" };

	return dev->rtnl_link_ops &&
	       match_string(kinds, ARRAY_SIZE(kinds), dev->rtnl_link_ops->kind) >= 0;
}

static int is_lower_tunnel(struct net_device *lower, struct netdev_nested_priv *priv)
{
	return is_tunnel(lower);
}

void reseq_tunnel_examine(struct reseq_link *link, struct reseq_leg *leg, struct net_device *dev)
{
	struct netdev_nested_priv priv = {};
	u8 tunnel = RESEQ_NO_TUNNEL;

	if (copies_dscp(dev))
		tunnel = RESEQ_TUNNEL_WITH_DSCP;
	else if (is_tunnel(dev) || netdev_walk_all_lower_dev(dev, is_lower_tunnel, &priv))
		tunnel = RESEQ_TUNNEL;
	WRITE_ONCE(leg->tunnel, tunnel);
	if (!tunnel || link->path_mtu)
		return;
	/* A sender on another CPU must not see the route before its fields are set. */
	smp_store_release(&link->path_mtu, make_route());
}

void reseq_path_mtu_free(struct reseq_link *link)
{
	if (link->path_mtu)
		dst_release(&link->path_mtu->dst);
}

/* If the device under a tunnel refuses a packet, only the tunnel's counter shows it. */
bool reseq_tunnel_send(struct reseq_link *link, struct sk_buff *skb)
{
	struct reseq_path_mtu *path = READ_ONCE(link->path_mtu);
	const struct net_device_stats *stats = &skb->dev->stats;
	unsigned long failures = READ_ONCE(stats->tx_dropped) + READ_ONCE(stats->tx_errors);
	int result;

	if (likely(path))
		skb_dst_set(skb, dst_clone(&path->dst));
	result = dev_queue_xmit(skb);
	return !net_xmit_eval(result) &&
	       READ_ONCE(stats->tx_dropped) + READ_ONCE(stats->tx_errors) == failures;
}

/* The frame is sent all the same, since another leg may be able to carry it. */
void __reseq_check_path_mtu(const struct reseq_path_mtu *path, struct sk_buff *skb)
{
	u32 mtu = READ_ONCE(path->mtu) - sizeof(struct rtag) -
		  (skb_vlan_tag_present(skb) ? VLAN_HLEN : 0);

	if (likely(skb->len <= ETH_HLEN + mtu) || !time_before(jiffies, READ_ONCE(path->expires)) ||
	    !skb_valid_dst(skb) || !pskb_inet_may_pull(skb))
		return;
	skb_dst_update_pmtu_no_confirm(skb, mtu);
	if (skb->protocol == htons(ETH_P_IP) && ip_hdr(skb)->frag_off & htons(IP_DF))
		icmp_ndo_send(skb, ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED, htonl(mtu));
#if IS_ENABLED(CONFIG_IPV6)
	if (skb->protocol == htons(ETH_P_IPV6) && mtu >= IPV6_MIN_MTU)
		icmpv6_ndo_send(skb, ICMPV6_PKT_TOOBIG, 0, mtu);
#endif
}

int __init reseq_tunnels_init(void)
{
	route_ops.kmem_cachep = KMEM_CACHE(reseq_path_mtu, 0);
	return route_ops.kmem_cachep ? 0 : -ENOMEM;
}

void reseq_tunnels_exit(void)
{
	wait_var_event(&route_count, !atomic_read(&route_count));
	/* The last route is freed by the RCU callback that has just counted it. */
	rcu_barrier();
	kmem_cache_destroy(route_ops.kmem_cachep);
}
