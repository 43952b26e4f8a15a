// SPDX-License-Identifier: GPL-2.0
#include "netlink/socket.h"

#include <errno.h>
#include <netlink/netlink.h>
#include <string.h>

#include "common/memory.h"

/* The kernel fills a dump's messages up to the size that we read, and no further than this. */
#define RECEIVE_SIZE 32768

struct exchange {
	netlink_reader *read;
	void *context;
	int refusal;
	char reason[256];
};

int netlink_open(struct netlink *netlink, struct error *error)
{
	int on = 1, err;

	*netlink = (struct netlink){ .socket = must_have(nl_socket_alloc()) };
	err = nl_connect(netlink->socket, NETLINK_ROUTE);
	if (err) {
		netlink_close(netlink);
		return error_set(error, "cannot open a netlink socket: %s", nl_geterror(err));
	}
	nl_socket_disable_auto_ack(netlink->socket);
	nl_socket_set_msg_buf_size(netlink->socket, RECEIVE_SIZE);
	nl_socket_enable_msg_peek(netlink->socket);
	/* libnl knows nothing of extended acknowledgements. */
	setsockopt(nl_socket_get_fd(netlink->socket), SOL_NETLINK, NETLINK_EXT_ACK, &on,
		   sizeof(on));
	return 0;
}

void netlink_close(struct netlink *netlink)
{
	nl_socket_free(netlink->socket);
	netlink->socket = NULL;
}

struct nl_msg *netlink_message(int type, int flags, const void *header, size_t size)
{
	struct nl_msg *message = must_have(nlmsg_alloc_simple(type, flags));

	nlmsg_append(message, (void *)header, size, NLMSG_ALIGNTO);
	return message;
}

static int take_reply(struct nl_msg *reply, void *context)
{
	struct exchange *exchange = context;

	if (exchange->read)
		exchange->read(nlmsg_hdr(reply), exchange->context);
	return NL_OK;
}

static void read_reason(struct nlmsghdr *reply, struct exchange *exchange)
{
	const struct nlmsgerr *answer = nlmsg_data(reply);
	int echoed = reply->nlmsg_flags & NLM_F_CAPPED ? 0 : nlmsg_datalen(&answer->msg);

	exchange->refusal = -answer->error;
	if (reply->nlmsg_flags & NLM_F_ACK_TLVS)
		attribute_text(nlmsg_find_attr(reply, sizeof(*answer) + echoed, NLMSGERR_ATTR_MSG),
			       exchange->reason, sizeof(exchange->reason));
}

static int take_consent(struct nl_msg *reply, void *context)
{
	read_reason(nlmsg_hdr(reply), context);
	return NL_STOP;
}

static int take_refusal(struct sockaddr_nl *sender, struct nlmsgerr *refusal, void *context)
{
	read_reason((struct nlmsghdr *)((char *)refusal - NLMSG_HDRLEN), context);
	return NL_STOP;
}

/* A dump that fails half way says so only in its last message, which libnl does not read. */
static int take_end(struct nl_msg *reply, void *context)
{
	const struct nlmsghdr *header = nlmsg_hdr(reply);
	struct exchange *exchange = context;

	if (nlmsg_datalen(header) >= (int)sizeof(int))
		exchange->refusal = max(-*(int *)nlmsg_data(header), 0);
	return NL_STOP;
}

/* One request is under way at a time, and each is read to its end. */
static int accept_sequence(struct nl_msg *reply, void *context)
{
	return NL_OK;
}

static int converse(struct netlink *netlink, struct nl_msg *message, struct exchange *exchange,
		    struct error *error)
{
	struct nl_cb *callbacks = must_have(nl_cb_alloc(NL_CB_DEFAULT));
	int err;

	nl_cb_set(callbacks, NL_CB_SEQ_CHECK, NL_CB_CUSTOM, accept_sequence, NULL);
	nl_cb_set(callbacks, NL_CB_VALID, NL_CB_CUSTOM, take_reply, exchange);
	nl_cb_set(callbacks, NL_CB_FINISH, NL_CB_CUSTOM, take_end, exchange);
	nl_cb_set(callbacks, NL_CB_ACK, NL_CB_CUSTOM, take_consent, exchange);
	nl_cb_err(callbacks, NL_CB_CUSTOM, take_refusal, exchange);
	err = nl_send_auto(netlink->socket, message);
	if (err >= 0)
		err = nl_recvmsgs(netlink->socket, callbacks);
	nl_cb_put(callbacks);
	nlmsg_free(message);

	netlink->refusal = err == -NLE_DUMP_INTR ? EINTR : exchange->refusal;
	snprintf(netlink->notice, sizeof(netlink->notice), "%s",
		 exchange->refusal ? "" : exchange->reason);
	if (exchange->refusal && *exchange->reason)
		return error_set(error, "%s", exchange->reason);
	if (exchange->refusal)
		return error_set(error, "%s", strerror(exchange->refusal));
	return err < 0 ? error_set(error, "netlink: %s", nl_geterror(err)) : 0;
}

int netlink_change(struct netlink *netlink, struct nl_msg *message, struct error *error)
{
	nlmsg_hdr(message)->nlmsg_flags |= NLM_F_ACK;
	return converse(netlink, message, &(struct exchange){}, error);
}

int netlink_dump(struct netlink *netlink, struct nl_msg *message, netlink_reader *read,
		 void *context, struct error *error)
{
	nlmsg_hdr(message)->nlmsg_flags |= NLM_F_DUMP;
	return converse(netlink, message, &(struct exchange){ .read = read, .context = context },
			error);
}

u32 attribute_number(const struct nlattr *attribute)
{
	if (attribute && nla_len(attribute) == sizeof(u16))
		return nla_get_u16(attribute);
	return attribute && nla_len(attribute) == sizeof(u32) ? nla_get_u32(attribute) : 0;
}

void attribute_text(const struct nlattr *attribute, char *text, size_t size)
{
	*text = '\0';
	if (attribute)
		nla_strlcpy(text, attribute, size);
}
