// SPDX-License-Identifier: GPL-2.0
/*
 * starve DEV create|class|filter|dump|gso|rtag
 *
 * Does one thing again and again, and has the kernel fail its first allocation, then its
 * second, and so on, until it needs no more. Prints the tries, and how many failed.
 * "create" makes the reseq qdisc 5:, and the others need it. "gso" sends RTP to 10.0.0.2.
 */
#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <netinet/udp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "rigs/player.h"
#include "rigs/requests.h"

#define RULE	 "seq rtp timeout 1h buffer 64000"
#define SEGMENTS 3
#define SEGMENT	 100

static struct netlink netlink;
static struct error error;
static const char *dev;
static int countdown;

static void fail_allocation(u32 nth)
{
	if (dprintf(countdown, "%u", nth) < 0)
		err(EXIT_FAILURE, "fail-nth");
}

/* Whether the allocation was reached. No more will fail. */
static bool has_failed(void)
{
	char left[16] = "";

	if (pread(countdown, left, sizeof(left) - 1, 0) < 0)
		err(EXIT_FAILURE, "fail-nth");
	fail_allocation(0);
	return left[0] == '0';
}

static int change(struct nl_msg *message, u32 nth)
{
	fail_allocation(nth);
	return netlink_change(&netlink, message, &error);
}

static int create(u32 nth)
{
	struct options_payload payload = payload_from_words(RULE " flows 8");

	change(tc_request(RTM_DELQDISC, 0, dev, 0, NULL), 0);
	return change(tc_request(RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL, dev, 0, &payload), nth);
}

/* The fourth class makes their table grow. */
static int add_class(u32 nth)
{
	struct options_payload payload = payload_from_words(RULE);

	create(0);
	for (u16 minor = 1; minor < 4; minor++)
		change(tc_request(RTM_NEWTCLASS, NLM_F_CREATE, dev, minor, &payload), 0);
	return change(tc_request(RTM_NEWTCLASS, NLM_F_CREATE, dev, 4, &payload), nth);
}

/* The first of its priority, with patterns of several shapes */
static int add_filter(u32 nth)
{
	struct selector_payload payload;
	struct selector selector = {};

	selector_set(&selector, "port", "7,100-200", &error);
	selector_set(&selector, "src", "10.9.0.0/16,fd09::1", &error);
	selector_encode(&selector, REQUEST_HANDLE | 1, &payload);
	change(filter_request(dev, 1, NULL), 0);
	return change(filter_request(dev, 1, &payload), nth);
}

static int dump(u32 nth)
{
	struct nl_msg *message = tc_request(RTM_GETTCLASS, 0, dev, 0, NULL);

	fail_allocation(nth);
	return netlink_dump(&netlink, message, NULL, NULL, &error);
}

static int send_gso(u32 nth)
{
	struct sockaddr_in to = { AF_INET, htons(5004), .sin_addr.s_addr = inet_addr("10.0.0.2") };
	int fd = socket(AF_INET, SOCK_DGRAM, 0), size = SEGMENT, result;
	u8 segments[SEGMENTS][SEGMENT] = { { 0x80, 0, 0, 1 },
					   { 0x80, 0, 0, 3 },
					   { 0x80, 0, 0, 4 } };

	setsockopt(fd, SOL_UDP, UDP_SEGMENT, &size, sizeof(size));
	fail_allocation(nth);
	result = sendto(fd, segments, sizeof(segments), 0, (struct sockaddr *)&to, sizeof(to));
	close(fd);
	return result;
}

static int send_rtag(u32 nth)
{
	int fd = open_packet_socket(dev, 0), result;
	u8 frame[FRAME_MIN_ROOM];
	u32 len = frame_build(&(struct frame_spec){ "rtag", .number = nth }, frame);

	fail_allocation(nth);
	result = send(fd, frame, len, 0);
	close(fd);
	return result;
}

static const struct action {
	const char *name;
	int (*run)(u32 nth);
} actions[] = { { "create", create },
		{ "class", add_class },
		{ "filter", add_filter },
		{ "dump", dump },
		{ "gso", send_gso },
		{ "rtag", send_rtag },
		{} };

int main(int argc, char **argv)
{
	const struct action *action = actions;
	u32 tries = 0, failures = 0;
	bool reached;

	while (argc == 3 && action->name && strcmp(action->name, argv[2]))
		action++;
	if (argc != 3 || !action->name)
		errx(2, "usage: starve DEV create|class|filter|dump|gso|rtag");
	dev = argv[1];
	countdown = open("/proc/thread-self/fail-nth", O_RDWR);
	do {
		/* A new socket each time: a reply that found no memory leaves it out of step. */
		if (netlink_open(&netlink, &error))
			errx(EXIT_FAILURE, "%s", error.text);
		failures += action->run(++tries) < 0;
		reached = has_failed();
		netlink_close(&netlink);
	} while (reached);
	printf("%u %u\n", tries, failures);
	return 0;
}
