// SPDX-License-Identifier: GPL-2.0
/* From netlink to a rule in force. All is checked in a copy, so a change is whole or nothing. */
#include "qdisc.h"

static const struct nla_policy path_policy[TCA_RESEQ_PATH_TIMEOUT_NS + 1] = {
	[TCA_RESEQ_PATH_PAD] = NLA_POLICY_EXACT_LEN(0),
	[TCA_RESEQ_PATH_DEV] = NLA_POLICY_MIN(NLA_U32, 1),
	[TCA_RESEQ_PATH_VLAN] = { .type = NLA_U32 },
	[TCA_RESEQ_PATH_ADDRESS] = { .type = NLA_BINARY, .len = RESEQ_IPV6_LEN },
	[TCA_RESEQ_PATH_TIMEOUT_NS] = { .type = NLA_U64 },
};

static const struct nla_policy path_list_policy[TCA_RESEQ_ITEM + 1] = {
	[TCA_RESEQ_ITEM] = NLA_POLICY_NESTED(path_policy),
};

static const struct nla_policy number_list_policy[TCA_RESEQ_ITEM + 1] = {
	[TCA_RESEQ_ITEM] = { .type = NLA_U32 },
};

/* Ranges are left to the core, whose complaints name the option. */
static const struct nla_policy reseq_policy[TCA_RESEQ_MAX + 1] = {
	[TCA_RESEQ_PAD] = NLA_POLICY_EXACT_LEN(0),
	[TCA_RESEQ_REPLACE] = { .type = NLA_U32 },
	[TCA_RESEQ_FLOWS] = { .type = NLA_U32 },
	[TCA_RESEQ_LIMIT] = { .type = NLA_U32 },
	[TCA_RESEQ_MEMORY_LIMIT] = { .type = NLA_U32 },
	[TCA_RESEQ_CARRIER] = { .type = NLA_NUL_STRING },
	[TCA_RESEQ_TIMEOUT] = { .type = NLA_U64 },
	[TCA_RESEQ_BUFFER] = { .type = NLA_U32 },
	[TCA_RESEQ_PACKETS] = { .type = NLA_U32 },
	[TCA_RESEQ_PORT_MIN] = { .type = NLA_U32 },
	[TCA_RESEQ_PORT_MAX] = { .type = NLA_U32 },
	[TCA_RESEQ_KEY] = { .type = NLA_U32 },
	[TCA_RESEQ_START] = { .type = NLA_U32 },
	[TCA_RESEQ_START_NUMBER] = { .type = NLA_U64 },
	[TCA_RESEQ_LATE] = { .type = NLA_U32 },
	[TCA_RESEQ_OVERFLOW] = { .type = NLA_U32 },
	[TCA_RESEQ_WINDOW] = { .type = NLA_U32 },
	[TCA_RESEQ_IDLE] = { .type = NLA_U64 },
	[TCA_RESEQ_MODULUS] = { .type = NLA_U64 },
	[TCA_RESEQ_UNTAG] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_BASE] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_TYPE] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_OFFSET] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_BITS] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_LE] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_ID_OFFSET] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_ID_BYTES] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_MATCH_OFFSET] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_MATCH_BYTES] = { .type = NLA_U32 },
	[TCA_RESEQ_RAW_MATCH_VALUE] = { .type = NLA_U64 },
	[TCA_RESEQ_RAW_MATCH_MASK] = { .type = NLA_U64 },
	[TCA_RESEQ_DROP] = { .type = NLA_U32 },
	[TCA_RESEQ_STRAYS] = { .type = NLA_U32 },
	[TCA_RESEQ_MORE_PORTS] = NLA_POLICY_NESTED(number_list_policy),
	[TCA_RESEQ_PATHS] = { .type = NLA_U32 },
	[TCA_RESEQ_PATH_BY] = { .type = NLA_U32 },
	[TCA_RESEQ_PATH_TIMEOUTS] = NLA_POLICY_NESTED(path_list_policy),
	[TCA_RESEQ_ADAPT] = { .type = NLA_U64 },
	[TCA_RESEQ_INGRESS] = NLA_POLICY_NESTED(number_list_policy),
	[TCA_RESEQ_SHARDS] = { .type = NLA_U32 },
};

static int parse_path(struct reseq_options *options, struct nlattr *item,
		      struct netlink_ext_ack *extack)
{
	struct nlattr *tb[ARRAY_SIZE(path_policy)], *id;
	struct reseq_path_timeout path = {};
	int err = nla_parse_nested(tb, ARRAY_SIZE(tb) - 1, item, path_policy, extack);

	if (err)
		return err;
	id = tb[TCA_RESEQ_PATH_DEV] ?: tb[TCA_RESEQ_PATH_VLAN] ?: tb[TCA_RESEQ_PATH_ADDRESS];
	if (!id || !tb[TCA_RESEQ_PATH_TIMEOUT_NS]) {
		NL_SET_ERR_MSG_MOD(extack, "a path needs an id and a timeout");
		return -EINVAL;
	}
	path.timeout = nla_get_u64(tb[TCA_RESEQ_PATH_TIMEOUT_NS]);
	path.id.type = nla_type(id);
	if (path.id.type == TCA_RESEQ_PATH_ADDRESS)
		path.id.size = nla_memcpy(path.id.bytes, id, sizeof(path.id.bytes));
	else
		path.id.number = nla_get_u32(id);
	reseq_options_add_path(options, &path);
	return 0;
}

static int parse_list(struct reseq_options *options, struct nlattr *list,
		      struct netlink_ext_ack *extack)
{
	struct nlattr *item;
	int left, err = 0;

	reseq_option_set(options, nla_type(list), 0);
	nla_for_each_nested(item, list, left) {
		if (nla_type(list) == TCA_RESEQ_PATH_TIMEOUTS)
			err = err ?: parse_path(options, item, extack);
		else
			reseq_options_add_number(options, nla_type(list), nla_get_u32(item));
	}
	return err;
}

static int parse_options(struct reseq_options *options, struct nlattr *opt,
			 struct netlink_ext_ack *extack)
{
	struct nlattr *tb[TCA_RESEQ_MAX + 1];
	int err = nla_parse_nested(tb, TCA_RESEQ_MAX, opt, reseq_policy, extack);

	if (err)
		return err;
	for (int type = TCA_RESEQ_PAD + 1; type <= TCA_RESEQ_MAX; type++) {
		if (tb[type] && reseq_policy[type].type == NLA_U64)
			reseq_option_set(options, type, nla_get_u64(tb[type]));
		else if (tb[type] && reseq_policy[type].type == NLA_U32)
			reseq_option_set(options, type, nla_get_u32(tb[type]));
		else if (tb[type] && reseq_option_is_list(type))
			err = parse_list(options, tb[type], extack);
		if (err)
			return err;
	}
	if (tb[TCA_RESEQ_CARRIER]) {
		int carrier = reseq_carrier_find(nla_data(tb[TCA_RESEQ_CARRIER]));

		if (carrier < 0) {
			NL_SET_ERR_MSG_MOD(extack, "this module knows no such carrier");
			return -EINVAL;
		}
		reseq_option_set(options, TCA_RESEQ_CARRIER, carrier);
	}
	return 0;
}

static const char *update_config(struct reseq_config *config, const struct reseq_options *change,
				 bool of_class)
{
	const char *complaint = reseq_options_check(change);
	struct reseq_options *options = &config->options;

	if (complaint)
		return complaint;
	reseq_options_merge(options, change);
	if (!of_class) {
		reseq_option_default(options, TCA_RESEQ_FLOWS, RESEQ_DEFAULT_FLOWS);
		reseq_option_default(options, TCA_RESEQ_LIMIT, RESEQ_DEFAULT_LIMIT);
		reseq_option_default(options, TCA_RESEQ_MEMORY_LIMIT, RESEQ_DEFAULT_MEMORY_LIMIT);
	} else if (options->given & RESEQ_QDISC_OPTIONS) {
		return "flows, limit, memory_limit, ingress and shards are options of the qdisc, not of a class";
	} else if (!reseq_option_given(options, TCA_RESEQ_CARRIER)) {
		return "a class needs seq CARRIER";
	}
	return reseq_rule_init(&config->rule, options);
}

/*
 * Returns a new config: @old, which may be NULL, changed as @opt says.
 * It has TCA_RESEQ_INGRESS only if @opt has, since the hooks are the list that is in force.
 */
struct reseq_config *reseq_config_parse(const struct reseq_config *old, struct nlattr *opt,
					bool of_class, struct netlink_ext_ack *extack)
{
	struct reseq_config *config = kzalloc(sizeof(*config), GFP_KERNEL_ACCOUNT);
	struct reseq_options *change = kzalloc(sizeof(*change), GFP_KERNEL);
	int err = -ENOMEM;

	if (!config || !change) {
		NL_SET_ERR_MSG_MOD(extack, "no memory for the options");
		goto out;
	}
	if (old)
		config->options = old->options;
	config->options.given &= ~RESEQ_OPTION(INGRESS);
	err = opt ? parse_options(change, opt, extack) : 0;
	if (!err)
		err = reseq_complain(update_config(config, change, of_class), extack);
out:
	kfree(change);
	if (!err)
		return config;
	kfree(config);
	return ERR_PTR(err);
}

/* Puts @config in force, or with NULL retires the class. No packet is lost. */
void reseq_config_apply(struct Qdisc *sch, struct reseq_class *cl, struct reseq_config *config)
{
	struct reseq_config *old = rtnl_dereference(cl->config);
	struct reseq_sched *q = qdisc_priv(sch);
	u64 now;

	reseq_lock_all(sch);
	now = ktime_get_ns();
	reseq_for_each_shard(shard, q) {
		reseq_expire(&shard->engine, now);
		if (!config || !reseq_rule_same_flows(&cl->rule, &config->rule))
			reseq_forget_rule(&shard->engine, &cl->rule, now);
	}
	if (config) {
		config->rule.id = cl->rule.id;
		cl->rule = config->rule;
		reseq_for_each_shard(shard, q)
			reseq_retime_rule(&shard->engine, &cl->rule, now);
	}
	rcu_assign_pointer(cl->config, config);

	/* Nothing else would send on what has become ready, or is now due sooner. */
	if (sch->q.qlen)
		qdisc_watchdog_schedule_ns(&q->watchdog, now);
	if (q->ingress.sch)
		reseq_for_each_shard(shard, q)
			reseq_wake(shard, now);
	reseq_unlock_all(sch);
	kfree_rcu(old, rcu);
	reseq_note_change(sch);
}
