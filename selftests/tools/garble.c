// SPDX-License-Identifier: GPL-2.0
/*
 * garble DEV SEED ROUNDS
 *
 * In each round, changes the reseq qdisc 5: or its class 5:1, and one of its filters, with
 * requests that may be malformed, and sends frames that may be too. Prints how many requests
 * were accepted, refused with a message, and refused without; and how many frames went to
 * the qdisc.
 */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "rigs/player.h"
#include "rigs/requests.h"
#include "traffic/random.h"
#include "traffic/random_selector.h"

#define FRAMES_PER_ROUND 12
#define PAGED_LEN	 4200

static u64 seed, accepted, explained, unexplained, frames;

static u64 pick(u64 limit)
{
	return limit ? random_below(&seed, limit) : 0;
}

static u64 awkward_number(void)
{
	return pick(2) ? pick(20) : BIT_ULL(pick(64)) + pick(3) - 1;
}

static void spoil(u8 *bytes, u32 len)
{
	for (u64 count = pick(4); len && count; count--)
		bytes[pick(len)] = pick(2) ? awkward_number() : pick(256);
}

static const char *any_carrier(void)
{
	u32 count = 0;

	while (reseq_carriers[count].name)
		count++;
	return reseq_carriers[pick(count)].name;
}

static void submit(struct netlink *netlink, struct nl_msg *request)
{
	struct error error;

	if (!netlink_change(netlink, request, &error))
		accepted++;
	else if (strcmp(error.text, strerror(netlink->refusal)))
		explained++;
	else
		unexplained++;
}

static void change_rule(struct netlink *netlink, const char *dev, const char *carrier)
{
	struct options_payload payload;
	struct reseq_options options;
	u16 minor = pick(2);
	char words[200];

	snprintf(words, sizeof(words), "seq %s timeout 1ms buffer 9000 %s %s", carrier,
		 !pick(4) ? "path lo 1ms path if99 0" : "",
		 !strcmp(carrier, "raw")  ? "base eth offset 2 bits 16 id 0 1" :
		 !strcmp(carrier, "rtag") ? "untag" :
		 !strcmp(carrier, "srt")  ? "port 9000,4000-6000" :
					    "");
	payload = payload_from_words(words);
	options_decode(payload.data, payload.len, &options);
	for (u64 count = pick(4); count; count--) {
		int attribute = TCA_RESEQ_REPLACE + pick(TCA_RESEQ_MAX - TCA_RESEQ_PAD);

		if (attribute != TCA_RESEQ_CARRIER && !reseq_option_is_list(attribute))
			reseq_option_set(&options, attribute, awkward_number());
	}
	options_encode(&options, &payload);
	if (!pick(3))
		spoil(payload.data, payload.len);
	if (!pick(10))
		payload.len = pick(payload.len);
	submit(netlink, tc_request(minor ? RTM_NEWTCLASS : RTM_NEWQDISC, 0, dev, minor, &payload));
}

/* A list may become too long. An address is cut, since it is longer than @size. */
static void repeat_last_item(struct selector_payload *payload, u32 size)
{
	for (u64 count = pick(12); count && payload->len + size <= sizeof(payload->data); count--) {
		memcpy(payload->data + payload->len, payload->data + payload->len - size, size);
		payload->len += size;
	}
}

static void change_filter(struct netlink *netlink, const char *dev)
{
	struct selector selector = random_selector(&seed);
	struct selector_payload payload;

	for (u64 count = pick(3); count; count--) {
		enum selector_field field = pick(SELECTOR_FIELDS);

		selector_add(&selector, field, &(union selector_item){ { awkward_number() } });
	}
	selector_encode(&selector, pick(4) ? REQUEST_HANDLE | pick(3) : awkward_number(), &payload);
	if (!pick(4))
		repeat_last_item(&payload, RTA_SPACE(sizeof(u32)));
	if (!pick(3))
		spoil(payload.data, payload.len);
	if (!pick(10))
		payload.len = pick(payload.len);
	submit(netlink, filter_request(dev, 1 + pick(6), pick(5) ? &payload : NULL));
}

static void send_frame(int fd, const char *carrier)
{
	struct frame_spec spec = { .carrier = carrier };
	u8 frame[FRAME_MAX_LEN];
	u32 len;

	spec.number = awkward_number();
	spec.stream = pick(6);
	spec.len = pick(8) ? 0 : PAGED_LEN;
	spec.vlans = pick(3);
	spec.ipv6 = pick(2);
	spec.options = pick(2);
	len = frame_build(&spec, frame);
	if (!len) {
		spec.carrier = "udp";
		len = frame_build(&spec, frame);
	}
	spoil(frame, min(len, FRAME_MIN_ROOM));
	if (!pick(5))
		len = ETH_HLEN + pick(len - ETH_HLEN);
	frames += send(fd, frame, len, 0) >= 0 || errno == ENOBUFS;
}

int main(int argc, char **argv)
{
	struct netlink netlink;
	struct error error;
	int fd;

	if (argc != 4)
		errx(2, "usage: garble DEV SEED ROUNDS");
	if (netlink_open(&netlink, &error))
		errx(EXIT_FAILURE, "%s", error.text);
	fd = open_packet_socket(argv[1], 0);
	seed = strtoull(argv[2], NULL, 0);
	for (u64 rounds = strtoull(argv[3], NULL, 0); rounds; rounds--) {
		const char *carrier = any_carrier();

		change_rule(&netlink, argv[1], carrier);
		change_filter(&netlink, argv[1]);
		for (int i = 0; i < FRAMES_PER_ROUND; i++)
			send_frame(fd, carrier);
	}
	printf("%llu %llu %llu %llu\n", accepted, explained, unexplained, frames);
	netlink_close(&netlink);
	return 0;
}
