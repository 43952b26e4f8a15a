/* SPDX-License-Identifier: GPL-2.0 */
/* An rtnetlink socket that keeps the kernel's own words for a refusal. */
#ifndef RESEQ_NETLINK_SOCKET_H
#define RESEQ_NETLINK_SOCKET_H

#include <linux/rtnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>

#include "common/error.h"

struct netlink {
	struct nl_sock *socket;
	int refusal;	  /* the errno of the latest failure; EINTR if a dump must be repeated */
	char notice[256]; /* what the kernel said with its latest consent */
};

int netlink_open(struct netlink *netlink, struct error *error);
void netlink_close(struct netlink *netlink);

/* A message of any length that we need, which begins with @header. */
struct nl_msg *netlink_message(int type, int flags, const void *header, size_t size);

typedef void netlink_reader(struct nlmsghdr *reply, void *context);

/* Both free @message. */
int netlink_change(struct netlink *netlink, struct nl_msg *message, struct error *error);
int netlink_dump(struct netlink *netlink, struct nl_msg *message, netlink_reader *read,
		 void *context, struct error *error);

/* Zero, or an empty string, if the attribute is absent. */
u32 attribute_number(const struct nlattr *attribute);
void attribute_text(const struct nlattr *attribute, char *text, size_t size);

#endif
