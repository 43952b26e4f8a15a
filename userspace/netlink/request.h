/* SPDX-License-Identifier: GPL-2.0 */
/* One change to the kernel: as netlink (request.c), and as an ip or tc command (shell_command.c). */
#ifndef RESEQ_NETLINK_REQUEST_H
#define RESEQ_NETLINK_REQUEST_H

#include "netlink/classes.h"

enum request_kind {
	REQUEST_NONE,

	REQUEST_IFB_ADD,
	REQUEST_IFB_DELETE,
	REQUEST_IFB_NO_IPV6, /* or it would send, and we would count, router solicitations */
	REQUEST_IFB_ALIAS,
	REQUEST_IFB_UP,
	REQUEST_IFB_DOWN,

	REQUEST_HOOK_ADD,
	REQUEST_HOOK_DELETE,
	REQUEST_REDIRECT_ADD,
	REQUEST_REDIRECT_DELETE,

	REQUEST_QDISC_ADD,
	REQUEST_QDISC_REPLACE, /* another's at the root, or all the options of ours */
	REQUEST_QDISC_INGRESS, /* only the devices that it hooks */
	REQUEST_QDISC_DELETE,
	REQUEST_QDISC_DRAIN, /* waits a while for the queue to empty, and has no command */

	REQUEST_CLASS_ADD,
	REQUEST_CLASS_REPLACE,
	REQUEST_CLASS_DELETE,
	REQUEST_FILTER_ADD,
	REQUEST_FILTER_DELETE,
};

/* Devices go by name, since an earlier request may have to make them. */
struct request {
	enum request_kind kind;
	char device[IF_NAMESIZE];
	char text[ALIAS_SIZE];	  /* an alias, the target of a redirect, or a qdisc's "ingress" */
	struct placed_rule rule;  /* for a qdisc, its options hold the qdisc's too */
	int variant;		  /* of a filter or a redirect */
	struct redirect redirect; /* whose match is the rule's selector */
};

/* The value that it gives the option "ingress", or NULL. */
const char *request_ingress(const struct request *request);

int request_send(struct netlink *netlink, const struct request *request, struct error *error);

/* A line for the shell, to be freed, or NULL. */
char *request_command(const struct request *request);

#endif
