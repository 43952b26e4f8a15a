// SPDX-License-Identifier: GPL-2.0
/*
 * Emptying a rule before it is deleted. The kernel would release all of its held packets at once,
 * and that burst can overflow a socket. So the rule first gets a timeout of zero and "pace": it
 * stops waiting for gaps, and releases its packets at a little above each flow's own rate.
 */
#include "setup/hand_over.h"

#include <stdlib.h>
#include <unistd.h>

#include "netlink/marks.h"
#include "setup/sizing.h"

/* At 1.25 times its rate, a flow needs 4 T to catch up. These 10 s thus cover a T of 2.5 s. */
#define POLLS		 1000
#define POLL_INTERVAL_US 10000

struct probe {
	u16 minor;
	u64 held;
};

static void add_flow(struct nlmsghdr *message, void *context)
{
	struct probe *probe = context;
	struct flow_identity flow;
	struct reseq_stats stats;
	struct tc_reply reply;

	tc_reply_parse(message, &reply);
	if (reply.stats &&
	    stats_decode(nla_data(reply.stats), nla_len(reply.stats), &stats, &flow) &&
	    flow.rule == probe->minor)
		probe->held += stats.value[TCA_RESEQ_STATS_HELD_PACKETS];
}

static bool holds_packets(struct netlink *netlink, const struct request *request)
{
	struct probe probe = { .minor = request->rule.minor };
	struct error ignored;

	tc_dump(netlink, RTM_GETTCLASS, (int)if_nametoindex(request->device), OWN_HANDLE, add_flow,
		&probe, &ignored);
	return probe.held;
}

static void stop_waiting(struct reseq_options *options)
{
	reseq_option_default(options, TCA_RESEQ_MAX_HOLD, options->value[TCA_RESEQ_TIMEOUT]);
	reseq_option_set(options, TCA_RESEQ_TIMEOUT, 0);
	reseq_option_set(options, TCA_RESEQ_PACE,
			 reseq_option(options, TCA_RESEQ_PACE, 0) ?: DEFAULT_PACE);
	reseq_option_set(options, TCA_RESEQ_LATE, TC_RESEQ_LATE_PASS);
	reseq_option_set(options, TCA_RESEQ_OVERFLOW, TC_RESEQ_OVERFLOW_FLUSH);
	options->given &= ~(RESEQ_OPTION(ADAPT) | RESEQ_OPTION(PATH_TIMEOUTS) |
			    RESEQ_OPTION(PATH_DELAYS) | RESEQ_REGULATE_OPTIONS);
}

bool hand_over(struct netlink *netlink, const struct request *as_it_is)
{
	struct request request = *as_it_is;
	struct error refusal;

	stop_waiting(&request.rule.options);
	/* An older module refuses "pace". Its packets leave at once when the rule is deleted. */
	if (!holds_packets(netlink, &request) || request_send(netlink, &request, &refusal))
		return false;
	for (int poll = 0; poll < POLLS && holds_packets(netlink, &request); poll++)
		usleep(POLL_INTERVAL_US);
	return true;
}
