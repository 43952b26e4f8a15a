// SPDX-License-Identifier: GPL-2.0
/*
 * random_filters DEV SEED ROUNDS
 *
 * In each round, adds, replaces or deletes a filter of the reseq qdisc 5:, and sends frames.
 * Prints how many each of the classes 5:1 to 5:8 must have been given, by trying the
 * selectors on each frame, one after the other.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "core/frame.h"
#include "rigs/player.h"
#include "rigs/requests.h"
#include "traffic/random.h"
#include "traffic/random_selector.h"

#define CLASSES		 8
#define HANDLES		 40
#define FRAMES_PER_ROUND 10

static struct filter {
	bool exists;
	u16 minor;
	struct selector selector;
} filters[1 + HANDLES];

static u64 seed, given[1 + CLASSES];

static void change_filter(struct netlink *netlink, const char *dev)
{
	u16 handle = 1 + random_below(&seed, HANDLES);
	struct filter *filter = &filters[handle];
	struct selector_payload payload;
	struct error error;

	filter->exists = !filter->exists || random_below(&seed, 2);
	filter->minor = 1 + random_below(&seed, CLASSES);
	filter->selector = random_selector(&seed);
	selector_encode(&filter->selector, REQUEST_HANDLE | filter->minor, &payload);
	if (netlink_change(netlink, filter_request(dev, handle, filter->exists ? &payload : NULL),
			   &error))
		errx(EXIT_FAILURE, "%s: %s", selector_format(&filter->selector).text, error.text);
}

static void send_frame(int fd)
{
	struct frame_spec spec = random_frame(&seed);
	u8 bytes[FRAME_MAX_LEN];
	u32 len = frame_build(&spec, bytes);
	struct reseq_frame frame;

	if (send(fd, bytes, len, 0) < 0)
		err(EXIT_FAILURE, "send");
	reseq_frame_init(&frame, bytes, len, len, NULL);
	reseq_frame_start_ethernet(&frame);
	for (const struct filter *filter = filters; filter <= &filters[HANDLES]; filter++) {
		if (filter->exists && selector_matches(&filter->selector, &frame)) {
			given[filter->minor]++;
			return;
		}
	}
}

int main(int argc, char **argv)
{
	struct netlink netlink;
	struct error error;
	int fd;

	if (argc != 4)
		errx(2, "usage: random_filters DEV SEED ROUNDS");
	if (netlink_open(&netlink, &error))
		errx(EXIT_FAILURE, "%s", error.text);
	fd = open_packet_socket(argv[1], 0);
	seed = strtoull(argv[2], NULL, 0);
	for (u64 rounds = strtoull(argv[3], NULL, 0); rounds; rounds--) {
		change_filter(&netlink, argv[1]);
		for (int i = 0; i < FRAMES_PER_ROUND; i++)
			send_frame(fd);
	}
	for (int minor = 1; minor <= CLASSES; minor++)
		printf("%llu%c", given[minor], minor < CLASSES ? ' ' : '\n');
	netlink_close(&netlink);
	return 0;
}
