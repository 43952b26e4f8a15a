// SPDX-License-Identifier: GPL-2.0
/* Options and statistics, to netlink. The qdisc's lock is held only to copy the figures. */
#include "core/stats.h"
#include "qdisc.h"

/* Begins the item of a path. */
static struct nlattr *start_path(struct sk_buff *skb, const struct reseq_path_id *id)
{
	struct nlattr *item = nla_nest_start(skb, TCA_RESEQ_ITEM);
	int err;

	if (id->type == TCA_RESEQ_PATH_ADDRESS)
		err = nla_put(skb, id->type, id->size, id->bytes);
	else
		err = nla_put_u32(skb, id->type, id->number);
	return err ? NULL : item;
}

static int put_path_timeout(struct sk_buff *skb, const struct reseq_path_timeout *path)
{
	struct nlattr *item = start_path(skb, &path->id);

	if (!item ||
	    nla_put_u64_64bit(skb, TCA_RESEQ_PATH_TIMEOUT_NS, path->timeout, TCA_RESEQ_PATH_PAD))
		return -EMSGSIZE;
	nla_nest_end(skb, item);
	return 0;
}

static int put_list(struct sk_buff *skb, int type, const struct reseq_options *options)
{
	const u32 *numbers = type == TCA_RESEQ_INGRESS ? options->ingress : options->more_ports;
	struct nlattr *list = nla_nest_start(skb, type);
	int err = list ? 0 : -EMSGSIZE;

	for (u32 i = 0; i < options->value[type] && !err; i++) {
		if (type == TCA_RESEQ_PATH_TIMEOUTS)
			err = put_path_timeout(skb, &options->path_timeouts[i]);
		else
			err = nla_put_u32(skb, TCA_RESEQ_ITEM, numbers[i]);
	}
	if (!err)
		nla_nest_end(skb, list);
	return err;
}

static int put_option(struct sk_buff *skb, int type, const struct reseq_options *options)
{
	u64 value = options->value[type];

	if (reseq_option_is_list(type))
		return value ? put_list(skb, type, options) : 0;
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
		if (reseq_option_given(&options, type) && put_option(skb, type, &options)) {
			nla_nest_cancel(skb, nest);
			return -EMSGSIZE;
		}
	}
	return nla_nest_end(skb, nest);
}

/* What is copied of a flow under the lock. */
struct flow_copy {
	const struct reseq_rule *rule;
	struct reseq_key_parts key;
	u32 path_count;
	struct reseq_path_stats paths[TC_RESEQ_MAX_PATHS];
};

static bool put_paths(struct sk_buff *skb, const struct flow_copy *flow)
{
	struct nlattr *list = nla_nest_start(skb, TCA_RESEQ_STATS_PATHS);

	if (!list)
		return false;
	for (u32 i = 0; i < flow->path_count; i++) {
		struct nlattr *item = start_path(skb, &flow->paths[i].id);

		if (!item)
			return false;
		for (int type = TCA_RESEQ_PATH_PACKETS; type <= TCA_RESEQ_PATH_MAX; type++)
			if (nla_put_u64_64bit(skb, type, reseq_path_stat(&flow->paths[i], type),
					      TCA_RESEQ_PATH_PAD))
				return false;
		nla_nest_end(skb, item);
	}
	nla_nest_end(skb, list);
	return true;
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

/* @flow is NULL for the totals. After a failure the tc core trims the message. */
static int put_stats(struct sk_buff *skb, const struct reseq_stats *stats,
		     const struct flow_copy *flow)
{
	struct nlattr *nest = nla_nest_start_noflag(skb, TCA_STATS_APP);

	if (!nest || (flow && !put_identity(skb, flow->rule, &flow->key)) ||
	    (flow && flow->path_count && !put_paths(skb, flow)))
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
	return put_stats(d->skb, &stats, NULL);
}

int reseq_dump_flow(struct Qdisc *sch, u32 slot, struct gnet_dump *d)
{
	struct reseq_sched *q = qdisc_priv(sch);
	const struct reseq_flow *flow = &q->engine.table.flows[slot];
	struct reseq_stats stats;
	struct flow_copy copy;

	sch_tree_lock(sch);
	copy.rule = flow->rule;
	if (copy.rule) {
		u64 now = ktime_get_ns();

		reseq_flow_stats(flow, now, &stats);
		reseq_key_split(&flow->key, copy.rule->key_fields, &copy.key);
		copy.path_count = reseq_path_stats(flow, now, copy.paths);
	}
	sch_tree_unlock(sch);
	/* RTNL keeps the rule alive. */
	return copy.rule ? put_stats(d->skb, &stats, &copy) : 0;
}
