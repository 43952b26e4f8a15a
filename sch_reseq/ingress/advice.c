// SPDX-License-Identifier: GPL-2.0
/* Warnings about device settings that keep a rule at ingress from working. */
#include <net/protocol.h>

#include "ingress.h"
#include "state.h"

static bool gro_decrypts_esp(void)
{
#if IS_ENABLED(CONFIG_INET6_ESP_OFFLOAD)
	if (rcu_access_pointer(inet6_offloads[IPPROTO_ESP]))
		return true;
#endif
	return IS_ENABLED(CONFIG_INET_ESP_OFFLOAD) &&
	       rcu_access_pointer(inet_offloads[IPPROTO_ESP]);
}

static bool any_has_gro(const struct reseq_ingress *ingress)
{
	for (u32 i = 0; i < ingress->hook_count; i++)
		if (ingress->hooks[i] && ingress->hooks[i]->ops.dev->features & NETIF_F_GRO)
			return true;
	return false;
}

/* Warns of a rule that GRO gets in the way of, before the hook or after it. */
void reseq_ingress_advise(const struct reseq_ingress *ingress, const struct reseq_rule *rule,
			  struct netlink_ext_ack *extack)
{
	if (strcmp(rule->carrier->name, "esp") || !any_has_gro(ingress))
		return;
	if (gro_decrypts_esp())
		NL_SET_ERR_MSG_MOD(
			extack,
			"GRO decrypts ESP before it can be ordered: run 'ethtool -K DEV gro off', or unload esp4_offload and esp6_offload");
	/*
	 * The decrypted packets go through GRO again. It batches those of each device separately,
	 * and so can reorder them.
	 */
	else if (ingress->hook_count > 1)
		NL_SET_ERR_MSG_MOD(
			extack,
			"GRO swaps some decrypted packets that came by different devices: run 'ethtool -K DEV gro off' for each");
}
