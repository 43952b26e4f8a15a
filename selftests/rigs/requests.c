// SPDX-License-Identifier: GPL-2.0
#include "rigs/requests.h"

#include <arpa/inet.h>
#include <err.h>
#include <net/if.h>
#include <stdlib.h>

#include "options/words.h"

struct nl_msg *tc_request(int type, int flags, const char *dev, u16 minor,
			  const struct options_payload *payload)
{
	bool of_qdisc = type >= RTM_NEWQDISC && type <= RTM_GETQDISC;
	struct tcmsg header = { .tcm_ifindex = if_nametoindex(dev),
				.tcm_handle = REQUEST_HANDLE | minor,
				.tcm_parent = of_qdisc ? REQUEST_PARENT : REQUEST_HANDLE };
	struct nl_msg *message = netlink_message(type, flags, &header, sizeof(header));

	nla_put_string(message, TCA_KIND, "reseq");
	if (payload)
		nla_put(message, TCA_OPTIONS | NLA_F_NESTED, payload->len, payload->data);
	return message;
}

struct nl_msg *filter_request(const char *dev, u16 handle, const struct selector_payload *payload)
{
	struct nl_msg *message = tc_request(payload ? RTM_NEWTFILTER : RTM_DELTFILTER,
					    payload ? NLM_F_CREATE : 0, dev, handle, NULL);
	struct tcmsg *header = nlmsg_data(nlmsg_hdr(message));

	header->tcm_info = 1 << 16 | htons(ETH_P_ALL);
	if (payload)
		nla_put(message, TCA_OPTIONS | NLA_F_NESTED, payload->len, payload->data);
	return message;
}

struct options_payload payload_from_words(const char *words)
{
	struct reseq_options options = {};
	struct options_payload payload;
	struct error error;

	if (options_parse_text(&options, words, &error))
		errx(EXIT_FAILURE, "%s", error.text);
	options_encode(&options, &payload);
	return payload;
}
