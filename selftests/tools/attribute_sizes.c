// SPDX-License-Identifier: GPL-2.0
/* attribute_sizes DEV: "NUMBER:BYTES" for each statistic of the qdisc 5: and its flows. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "netlink/inventory.h"
#include "rigs/requests.h"

static void print_nest(const struct nlattr *nest, const char *prefix)
{
	struct nlattr *attribute;
	int left;

	nla_for_each_nested(attribute, nest, left)
		if (nla_len(attribute) && !nla_is_nested(attribute))
			printf("%s%d:%d\n", prefix, nla_type(attribute), nla_len(attribute));
}

static void print_reply(struct nlmsghdr *message, void *context)
{
	struct tc_reply reply;
	struct nlattr *flow;

	tc_reply_parse(message, &reply);
	if (!reply.stats)
		return;
	print_nest(reply.stats, "");
	flow = nla_find(nla_data(reply.stats), nla_len(reply.stats), TCA_RESEQ_STATS_FLOW);
	if (flow)
		print_nest(flow, "2.");
}

int main(int argc, char **argv)
{
	struct netlink netlink;
	struct error error;

	if (argc != 2)
		errx(2, "usage: attribute_sizes DEV");
	if (netlink_open(&netlink, &error) ||
	    netlink_dump(&netlink, tc_request(RTM_GETQDISC, 0, argv[1], 0, NULL), print_reply, NULL,
			 &error) ||
	    netlink_dump(&netlink, tc_request(RTM_GETTCLASS, 0, argv[1], 0, NULL), print_reply,
			 NULL, &error))
		errx(EXIT_FAILURE, "%s", error.text);
	netlink_close(&netlink);
	return 0;
}
