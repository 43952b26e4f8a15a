// SPDX-License-Identifier: GPL-2.0
#include "netlink/inventory.h"

#include <errno.h>
#include <linux/gen_stats.h>
#include <linux/tc_act/tc_mirred.h>
#include <stdlib.h>

#include "common/memory.h"
#include "netlink/marks.h"

#define MAX_DUMP_TRIES 20

static struct nlattr *find_nested(const struct nlattr *nest, int type)
{
	return nest ? nla_find(nla_data(nest), nla_len(nest), type) : NULL;
}

void tc_reply_parse(struct nlmsghdr *message, struct tc_reply *reply)
{
	struct nlattr *table[TCA_MAX + 1] = {};
	struct gnet_stats_queue queue = {};

	nlmsg_parse(message, sizeof(struct tcmsg), table, TCA_MAX, NULL);
	nla_memcpy(&queue, find_nested(table[TCA_STATS2], TCA_STATS_QUEUE), sizeof(queue));
	*reply = (struct tc_reply){
		.header = nlmsg_data(message),
		.options = table[TCA_OPTIONS],
		.stats = find_nested(table[TCA_STATS2], TCA_STATS_APP),
		.chain = attribute_number(table[TCA_CHAIN]),
		.queue_length = queue.qlen,
	};
	attribute_text(table[TCA_KIND], reply->kind, sizeof(reply->kind));
}

int tc_dump(struct netlink *netlink, int type, int device, u32 parent, netlink_reader *read,
	    void *context, struct error *error)
{
	struct tcmsg header = { .tcm_ifindex = device, .tcm_parent = parent };

	if (netlink_dump(netlink, netlink_message(type, 0, &header, sizeof(header)), read, context,
			 error))
		return error_wrap(error, "cannot read the traffic control settings");
	return 0;
}

static void read_device(struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *header = nlmsg_data(message);
	struct nlattr *table[IFLA_MAX + 1] = {};
	struct inventory *inventory = context;
	struct device device = { .index = header->ifi_index, .is_up = header->ifi_flags & IFF_UP };
	char kind[IF_NAMESIZE];

	nlmsg_parse(message, sizeof(*header), table, IFLA_MAX, NULL);
	attribute_text(table[IFLA_IFNAME], device.name, sizeof(device.name));
	attribute_text(table[IFLA_IFALIAS], device.alias, sizeof(device.alias));
	attribute_text(find_nested(table[IFLA_LINKINFO], IFLA_INFO_KIND), kind, sizeof(kind));
	device.is_ifb = !strcmp(kind, "ifb");
	device.is_own_ifb = device.is_ifb && attribute_number(table[IFLA_GROUP]) == OWN_MARK &&
			    !strncmp(device.name, OWN_IFB_PREFIX, strlen(OWN_IFB_PREFIX));
	inventory->devices = array_grow(inventory->devices, inventory->device_count,
					&inventory->device_capacity, sizeof(device));
	inventory->devices[inventory->device_count++] = device;
}

static int read_devices(struct netlink *netlink, struct inventory *inventory, struct error *error)
{
	struct ifinfomsg header = {};

	/* A device that comes or goes meanwhile spoils the list. */
	for (int tries = 0; tries < MAX_DUMP_TRIES; tries++) {
		inventory->device_count = 0;
		if (!netlink_dump(netlink, netlink_message(RTM_GETLINK, 0, &header, sizeof(header)),
				  read_device, inventory, error))
			return 0;
		if (netlink->refusal != EINTR)
			break;
	}
	return error_wrap(error, "cannot list the devices");
}

static void read_qdisc(struct nlmsghdr *message, void *context)
{
	struct inventory *inventory = context;
	struct flow_identity no_flow;
	struct tc_reply reply;
	struct device *device;
	struct qdisc qdisc;

	tc_reply_parse(message, &reply);
	device = inventory_device(inventory, reply.header->tcm_ifindex);
	if (!device)
		return;
	if (reply.header->tcm_parent == TC_H_INGRESS) {
		device->hook.exists = true;
		device->hook.is_clsact = !strcmp(reply.kind, "clsact");
		return;
	}
	qdisc = (struct qdisc){
		.device = device->index,
		.handle = reply.header->tcm_handle,
		.parent = reply.header->tcm_parent,
		.is_reseq = !strcmp(reply.kind, "reseq"),
	};
	memcpy(qdisc.kind, reply.kind, sizeof(qdisc.kind));
	if (qdisc.is_reseq && reply.options)
		options_decode(nla_data(reply.options), nla_len(reply.options), &qdisc.options);
	if (qdisc.is_reseq && reply.stats)
		stats_decode(nla_data(reply.stats), nla_len(reply.stats), &qdisc.stats, &no_flow);
	inventory->qdiscs = array_grow(inventory->qdiscs, inventory->qdisc_count,
				       &inventory->qdisc_capacity, sizeof(qdisc));
	inventory->qdiscs[inventory->qdisc_count++] = qdisc;
}

static struct nlattr *filter_actions(const struct tc_reply *filter)
{
	static const struct {
		const char *kind;
		int attribute;
	} classifiers[] = {
		{ "matchall", TCA_MATCHALL_ACT },
		{ "u32", TCA_U32_ACT },
		{ "flower", TCA_FLOWER_ACT },
		{ "basic", TCA_BASIC_ACT },
	};

	for (size_t i = 0; i < ARRAY_SIZE(classifiers); i++)
		if (!strcmp(filter->kind, classifiers[i].kind))
			return find_nested(filter->options, classifiers[i].attribute);
	return NULL;
}

/* The device that the filter redirects to, or zero. */
static int redirect_target(const struct tc_reply *filter)
{
	struct nlattr *actions = filter_actions(filter), *action;
	int left;

	if (!actions)
		return 0;
	nla_for_each_nested(action, actions, left) {
		struct tc_mirred mirred = {};
		char kind[IF_NAMESIZE];

		attribute_text(find_nested(action, TCA_ACT_KIND), kind, sizeof(kind));
		nla_memcpy(&mirred,
			   find_nested(find_nested(action, TCA_ACT_OPTIONS), TCA_MIRRED_PARMS),
			   sizeof(mirred));
		if (!strcmp(kind, "mirred") && mirred.eaction == TCA_EGRESS_REDIR)
			return mirred.ifindex;
	}
	return 0;
}

static void read_ingress_filter(struct nlmsghdr *message, void *context)
{
	struct ingress_hook *hook = context;
	struct tc_reply filter;
	bool at_our_priority;

	tc_reply_parse(message, &filter);
	at_our_priority = !filter.chain && filter.header->tcm_info >> 16 == REDIRECT_PRIORITY;
	if (at_our_priority && !strcmp(filter.kind, "matchall")) {
		/* A priority is listed with no handle, and then each of its filters. */
		if (!filter.header->tcm_handle)
			return;
		if (filter.header->tcm_handle == OWN_MARK) {
			hook->has_own_redirect = true;
			hook->own_target = redirect_target(&filter);
			return;
		}
	}
	hook->has_other_filters = true;
	hook->priority_taken |= at_our_priority;
	hook->other_target = hook->other_target ?: redirect_target(&filter);
}

static void read_egress_filter(struct nlmsghdr *message, void *context)
{
	((struct ingress_hook *)context)->has_other_filters = true;
}

static int read_hook(struct netlink *netlink, struct device *device, struct error *error)
{
	if (tc_dump(netlink, RTM_GETTFILTER, device->index,
		    TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS), read_ingress_filter, &device->hook,
		    error))
		return -1;
	if (!device->hook.is_clsact)
		return 0;
	return tc_dump(netlink, RTM_GETTFILTER, device->index,
		       TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS), read_egress_filter, &device->hook,
		       error);
}

int inventory_read(struct netlink *netlink, struct inventory *inventory, struct error *error)
{
	*inventory = (struct inventory){};
	if (read_devices(netlink, inventory, error) ||
	    tc_dump(netlink, RTM_GETQDISC, 0, 0, read_qdisc, inventory, error))
		return -1;
	for (size_t i = 0; i < inventory->device_count; i++)
		if (inventory->devices[i].hook.exists &&
		    read_hook(netlink, &inventory->devices[i], error))
			return -1;
	return 0;
}

void inventory_free(struct inventory *inventory)
{
	free(inventory->devices);
	free(inventory->qdiscs);
	*inventory = (struct inventory){};
}

struct device *inventory_device(const struct inventory *inventory, int index)
{
	for (size_t i = 0; index && i < inventory->device_count; i++)
		if (inventory->devices[i].index == index)
			return &inventory->devices[i];
	return NULL;
}

struct device *inventory_named(const struct inventory *inventory, const char *name)
{
	for (size_t i = 0; i < inventory->device_count; i++)
		if (!strcmp(inventory->devices[i].name, name))
			return &inventory->devices[i];
	return NULL;
}

struct device *inventory_find(const struct inventory *inventory, const char *name,
			      struct error *error)
{
	struct device *device = inventory_named(inventory, name);

	/* The kernel knows alternative names too. */
	if (!device)
		device = inventory_device(inventory, if_nametoindex(name));
	if (!device)
		error_format(error, "there is no device '%s'; 'ip link' lists them", name);
	return device;
}

struct device *inventory_own_ifb(const struct inventory *inventory, const struct device *device)
{
	struct device *ifb = inventory_device(inventory, device->hook.own_target);

	return ifb && ifb->is_own_ifb ? ifb : NULL;
}

bool device_feeds(const struct device *device, const struct device *ifb)
{
	return ifb->is_ifb &&
	       (device->hook.own_target == ifb->index || device->hook.other_target == ifb->index);
}

bool qdisc_is_own(const struct qdisc *qdisc)
{
	return qdisc->is_reseq && qdisc->handle == OWN_HANDLE && qdisc->parent == TC_H_ROOT;
}

struct qdisc *inventory_own_qdisc(const struct inventory *inventory, const struct device *device)
{
	for (size_t i = 0; i < inventory->qdisc_count; i++)
		if (inventory->qdiscs[i].device == device->index &&
		    qdisc_is_own(&inventory->qdiscs[i]))
			return &inventory->qdiscs[i];
	return NULL;
}
