// SPDX-License-Identifier: GPL-2.0
/*
 * List the flows of the reseq qdiscs on a device.
 *
 *	cc list_flows.c $(pkg-config --cflags --libs libnl-3.0) -o list_flows
 */
#include <inttypes.h>
#include <net/if.h>
#include <stdio.h>

#include <linux/gen_stats.h>
#include <linux/pkt_reseq.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>

/* Any attribute may be absent. */
static void print_u64(const char *name, struct nlattr *attribute)
{
	if (attribute)
		printf(" %s %" PRIu64, name, nla_get_u64(attribute));
}

static int print_class(struct nl_msg *message, void *unused)
{
	struct nlattr *class[TCA_MAX + 1], *all_stats[TCA_STATS_MAX + 1];
	struct nlattr *stats[TCA_RESEQ_STATS_MAX + 1], *flow[TCA_RESEQ_FLOW_MAX + 1];
	struct nlmsghdr *header = nlmsg_hdr(message);
	struct tcmsg *tc = nlmsg_data(header);

	/* The dump has other qdiscs' classes too, and reseq's rules. */
	if (nlmsg_parse(header, sizeof(*tc), class, TCA_MAX, NULL) || !class[TCA_KIND] ||
	    nla_strcmp(class[TCA_KIND], "reseq") || TC_H_MIN(tc->tcm_handle) < TC_RESEQ_FIRST_FLOW)
		return NL_SKIP;
	/* A flow that went away during the dump has no statistics. */
	if (!class[TCA_STATS2] ||
	    nla_parse_nested(all_stats, TCA_STATS_MAX, class[TCA_STATS2], NULL) ||
	    !all_stats[TCA_STATS_APP] ||
	    nla_parse_nested(stats, TCA_RESEQ_STATS_MAX, all_stats[TCA_STATS_APP], NULL) ||
	    !stats[TCA_RESEQ_STATS_FLOW] ||
	    nla_parse_nested(flow, TCA_RESEQ_FLOW_MAX, stats[TCA_RESEQ_STATS_FLOW], NULL))
		return NL_SKIP;

	printf("%x:%x", TC_H_MAJ(tc->tcm_handle) >> 16, TC_H_MIN(tc->tcm_handle));
	if (flow[TCA_RESEQ_FLOW_CARRIER])
		printf(" %s", nla_get_string(flow[TCA_RESEQ_FLOW_CARRIER]));
	print_u64("id", flow[TCA_RESEQ_FLOW_ID]);
	print_u64("next", stats[TCA_RESEQ_STATS_NEXT]);
	print_u64("delivered", stats[TCA_RESEQ_STATS_DELIVERED]);
	print_u64("reordered", stats[TCA_RESEQ_STATS_REORDERED]);
	print_u64("lost", stats[TCA_RESEQ_STATS_LOST]);
	putchar('\n');
	return NL_OK;
}

static int list_flows(struct nl_sock *socket, int ifindex)
{
	struct tcmsg request = { .tcm_family = AF_UNSPEC, .tcm_ifindex = ifindex };
	int err = nl_connect(socket, NETLINK_ROUTE);

	if (err < 0)
		return err;
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, print_class, NULL);
	err = nl_send_simple(socket, RTM_GETTCLASS, NLM_F_DUMP, &request, sizeof(request));
	return err < 0 ? err : nl_recvmsgs_default(socket);
}

int main(int argc, char **argv)
{
	struct nl_sock *socket;
	int ifindex, err;

	if (argc != 2) {
		fputs("Usage: list_flows DEV\n", stderr);
		return 2;
	}
	ifindex = if_nametoindex(argv[1]);
	if (!ifindex) {
		perror(argv[1]);
		return 1;
	}
	socket = nl_socket_alloc();
	err = socket ? list_flows(socket, ifindex) : -NLE_NOMEM;
	if (err < 0)
		nl_perror(err, "list_flows");
	nl_socket_free(socket);
	return err < 0;
}
