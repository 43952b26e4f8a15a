// SPDX-License-Identifier: GPL-2.0
/* Options and statistics, to netlink. The qdisc's lock is held only to copy the figures. */
#include "core/stats.h"
#include "qdisc.h"

static int put_option(struct sk_buff *skb, int type, u64 value)
{
	if (type == TCA_RESEQ_CARRIER)
		return nla_put_string(skb, type, reseq_carriers[value].name);
	if (reseq_option_is_wide(type))
		return nla_put_u64_64bit(skb, type, value, TCA_RESEQ_PAD);
	return nla_put_u32(skb, type, value);
}

/* RTNL keeps @config still. */
int reseq_dump_config(struct sk_buff *skb, const struct reseq_config *config)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_OPTIONS);
	struct reseq_options options = config->options;

	if (!nest)
		return -EMSGSIZE;
	reseq_rule_spell_out(&config->rule, &options);
	for (int type = 0; type <= TCA_RESEQ_MAX; type++) {
		if (reseq_option_given(&options, type) &&
		    put_option(skb, type, options.value[type])) {
			nla_nest_cancel(skb, nest);
			return -EMSGSIZE;
		}
	}
	return nla_nest_end(skb, nest);
}

static bool put_identity(struct sk_buff *skb, const struct reseq_rule *rule,
			 const struct reseq_key_parts *key)
{
	struct nlattr *nest = nla_nest_start(skb, TCA_RESEQ_STATS_FLOW);

	if (!nest || nla_put_u32(skb, TCA_RESEQ_FLOW_RULE, rule->id) ||
	    nla_put_string(skb, TCA_RESEQ_FLOW_CARRIER, rule->carrier->name) ||
	    (key->src_len && nla_put(skb, TCA_RESEQ_FLOW_SRC, key->src_len, key->src)) ||
	    (key->dst_len && nla_put(skb, TCA_RESEQ_FLOW_DST, key->dst_len, key->dst)) ||
	    (key->has_ports && nla_put_u16(skb, TCA_RESEQ_FLOW_SRC_PORT, key->src_port)) ||
	    (key->has_ports && nla_put_u16(skb, TCA_RESEQ_FLOW_DST_PORT, key->dst_port)) ||
	    (key->vlan && nla_put_u16(skb, TCA_RESEQ_FLOW_VLAN, key->vlan)) ||
	    (key->inner_vlan && nla_put_u16(skb, TCA_RESEQ_FLOW_INNER_VLAN, key->inner_vlan)) ||
	    (key->has_type && nla_put_u16(skb, TCA_RESEQ_FLOW_TYPE, key->type)) ||
	    (key->has_id && nla_put_u64_64bit(skb, TCA_RESEQ_FLOW_ID, key->id, TCA_RESEQ_FLOW_PAD)))
		return false;
	nla_nest_end(skb, nest);
	return true;
}

/* @rule and @key are NULL for the totals. After a failure the tc core trims the message. */
static int put_stats(struct sk_buff *skb, const struct reseq_stats *stats,
		     const struct reseq_rule *rule, const struct reseq_key_parts *key)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_STATS_APP);

	if (!nest || (rule && !put_identity(skb, rule, key)))
		return -EMSGSIZE;
	for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++)
		if (reseq_stat_present(stats, type) &&
		    nla_put_u64_64bit(skb, type, stats->value[type], TCA_RESEQ_STATS_PAD))
			return -EMSGSIZE;
	return nla_nest_end(skb, nest);
}

int reseq_dump_totals(struct Qdisc *sch, struct gnet_dump *d)
{
	struct reseq_sched *q = qdisc_priv(sch);
	struct reseq_stats stats;

	sch_tree_lock(sch);
	reseq_engine_stats(&q->engine, &stats);
	sch_tree_unlock(sch);
	return put_stats(d->skb, &stats, NULL, NULL);
}

int reseq_dump_flow(struct Qdisc *sch, u32 slot, struct gnet_dump *d)
{
	struct reseq_sched *q = qdisc_priv(sch);
	const struct reseq_flow *flow = &q->engine.table.flows[slot];
	const struct reseq_rule *rule;
	struct reseq_key_parts key;
	struct reseq_stats stats;

	sch_tree_lock(sch);
	rule = flow->rule;
	if (rule) {
		reseq_flow_stats(flow, ktime_get_ns(), &stats);
		reseq_key_split(&flow->key, rule->key_fields, &key);
	}
	sch_tree_unlock(sch);
	/* RTNL keeps the rule alive. */
	return rule ? put_stats(d->skb, &stats, rule, &key) : 0;
}
