/* SPDX-License-Identifier: GPL-2.0 */
/* The devices of this network namespace, their qdiscs, and where their ingress leads. */
#ifndef RESEQ_NETLINK_INVENTORY_H
#define RESEQ_NETLINK_INVENTORY_H

#include <net/if.h>

#include "netlink/socket.h"
#include "options/attributes.h"

#define ALIAS_SIZE 256

/* An ingress or clsact qdisc, and the filters on it. */
struct ingress_hook {
	bool exists, is_clsact;
	bool has_own_redirect;
	bool has_other_filters;
	bool priority_taken; /* another's filter stands at REDIRECT_PRIORITY */
	int own_target;	     /* where our redirect leads; zero if that device is gone */
	int other_target;    /* where another's does, if any */
};

struct device {
	int index;
	char name[IF_NAMESIZE];
	char alias[ALIAS_SIZE];
	bool is_up, is_ifb, is_own_ifb;
	struct ingress_hook hook;
};

/* A qdisc for egress. Only reseq's have options and statistics. */
struct qdisc {
	int device;
	u32 handle, parent;
	char kind[IF_NAMESIZE];
	bool is_reseq;
	struct reseq_options options;
	struct reseq_stats stats;
};

struct inventory {
	struct device *devices;
	struct qdisc *qdiscs;
	size_t device_count, qdisc_count;
	size_t device_capacity, qdisc_capacity;
};

/* Needs no privilege. Free it even after a failure. */
int inventory_read(struct netlink *netlink, struct inventory *inventory, struct error *error);
void inventory_free(struct inventory *inventory);

/* These return NULL if there is none. */
struct device *inventory_device(const struct inventory *inventory, int index);
struct device *inventory_named(const struct inventory *inventory, const char *name);
struct device *inventory_find(const struct inventory *inventory, const char *name,
			      struct error *error);
struct device *inventory_own_ifb(const struct inventory *inventory, const struct device *device);
struct qdisc *inventory_own_qdisc(const struct inventory *inventory, const struct device *device);

/* Whether what @device receives goes through @ifb, whoever arranged it. */
bool device_feeds(const struct device *device, const struct device *ifb);

bool qdisc_is_own(const struct qdisc *qdisc);

/* The parts of a message about a qdisc, a class or a filter. Any but the header may be absent. */
struct tc_reply {
	const struct tcmsg *header;
	char kind[IF_NAMESIZE];
	struct nlattr *options, *stats;
	u32 chain;
	u32 queue_length;
};

void tc_reply_parse(struct nlmsghdr *message, struct tc_reply *reply);

/* @type is RTM_GETQDISC, RTM_GETTCLASS or RTM_GETTFILTER. The first ignores device and parent. */
int tc_dump(struct netlink *netlink, int type, int device, u32 parent, netlink_reader *read,
	    void *context, struct error *error);

#endif
