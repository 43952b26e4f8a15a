// SPDX-License-Identifier: GPL-2.0
/*
 * Ordering behind a shaper on an ifb. A packet that tc has redirected to an ifb skips the ingress
 * hooks when it returns. The next netfilter hook on its way is IP's PRE_ROUTING, so we register a
 * second hook there.
 */
#include <linux/ip.h>

#include "state.h"

bool reseq_is_ifb(const struct net_device *dev)
{
	return dev->rtnl_link_ops && !strcmp(dev->rtnl_link_ops->kind, "ifb");
}

static bool comes_from_ifb(const struct sk_buff *skb)
{
#ifdef CONFIG_NET_REDIRECT
	return skb->from_ingress;
#else
	return false;
#endif
}

/* IP has already checked the header and filled its control block, so both must stay valid. */
static unsigned int hook_within_ip(struct reseq_hook *hook, struct sk_buff *skb)
{
	u8 cb[sizeof(skb->cb)], header[sizeof(struct iphdr)];
	u32 len = skb->len;

	memcpy(cb, skb->cb, sizeof(cb));
	memcpy(header, skb->data, sizeof(header));
	if (reseq_hook(hook, skb, NULL) == NF_STOLEN)
		return NF_STOLEN;
	memcpy(skb->cb, cb, sizeof(cb));
	if (skb->len == len && !memcmp(header, skb->data, sizeof(header)))
		return NF_ACCEPT;
	/* A filter's action has changed it, so IP must check it again. */
	skb->tc_skip_classify = 1;
	netif_receive_skb_core(skb);
	return NF_STOLEN;
}

static unsigned int hook_behind_ifb(void *priv, struct sk_buff *skb,
				    const struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries;
	struct net_device *dev = skb->dev;

	/*
	 * Leave the packet alone if resuming it would bridge it, or copy it to upper devices, a
	 * second time.
	 */
	if (!comes_from_ifb(skb) || rcu_access_pointer(dev->rx_handler) ||
	    netif_is_bridge_master(dev))
		return NF_ACCEPT;
	entries = rcu_dereference(dev->nf_hooks_ingress);
	for (u32 i = 0; entries && i < entries->num_hook_entries; i++)
		if (READ_ONCE(entries->hooks[i].hook) == reseq_hook &&
		    hook_within_ip(entries->hooks[i].priv, skb) == NF_STOLEN)
			return NF_STOLEN;
	return NF_ACCEPT;
}

/* Adds or removes the hook, under RTNL. It costs every IP packet something. */
int reseq_hook_behind_ifb(struct reseq_ingress *ingress, bool wanted)
{
	struct net *net = dev_net(qdisc_dev(ingress->sch));
	int err = 0;

	if (wanted == ingress->behind_ifb)
		return 0;
	if (wanted) {
		ingress->ifb_ops = (struct nf_hook_ops){
			.hook = hook_behind_ifb,
			.pf = NFPROTO_INET,
			.hooknum = NF_INET_PRE_ROUTING,
			.priority = INT_MIN,
		};
		err = nf_register_net_hook(net, &ingress->ifb_ops);
	} else {
		nf_unregister_net_hook(net, &ingress->ifb_ops);
	}
	ingress->behind_ifb = wanted && !err;
	/* This also applies after a failure, since the hook for IPv4 may have run for a moment. */
	if (!ingress->behind_ifb)
		synchronize_net();
	return err;
}
