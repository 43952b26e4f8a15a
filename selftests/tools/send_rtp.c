// SPDX-License-Identifier: GPL-2.0
/*
 * send_rtp [SETTING...] FIRST..LAST...
 *
 * Sends RTP packets with SSRC 1 to port 5004, and a copy on each leg.
 *
 *	to=ADDRESS	a leg through a UDP socket
 *	rtag=DEV	a leg of frames with an R-TAG, addressed as in traffic/frames.h
 *	period=MS	the pause after each, 1 by default
 *	large=N		every Nth has 3,000 bytes, and so is fragmented
 *	batch		each range in one UDP_SEGMENT call
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <netinet/udp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "rigs/player.h"

#define PORT	    5004
#define FRAME_LEN   254
#define HEADERS_LEN 42 /* Ethernet, IPv4 and UDP */
#define PAYLOAD_LEN (FRAME_LEN - HEADERS_LEN)
#define LARGE_LEN   3000
#define RTAG_LEN    6
#define MAX_BATCH   64
#define MAX_LEGS    2

struct leg {
	int fd;
	bool tagged;
};

static u32 period_ms = 1;
static u32 large_every;

static void build(u8 *frame, u32 number)
{
	struct frame_spec spec = {
		.carrier = "rtp", .number = number, .stream = 1, .len = FRAME_LEN, .port = PORT
	};

	frame_build(&spec, frame);
}

static int open_udp(const char *text)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(PORT) };
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	if (fd < 0 || !inet_aton(text, &address.sin_addr) ||
	    connect(fd, (struct sockaddr *)&address, sizeof(address)))
		err(EXIT_FAILURE, "%s", text);
	return fd;
}

static void send_udp(int fd, u32 first, u32 count)
{
	u8 payloads[MAX_BATCH][PAYLOAD_LEN] = {}, frame[FRAME_LEN];
	/* Linux 6.1 refuses the option on a device that cannot checksum. */
	int segment = count > 1 ? PAYLOAD_LEN : 0;
	bool large = !segment && large_every && first % large_every == 0;

	for (u32 i = 0; i < count; i++) {
		build(frame, first + i);
		memcpy(payloads[i], frame + HEADERS_LEN, PAYLOAD_LEN);
	}
	if (setsockopt(fd, SOL_UDP, UDP_SEGMENT, &segment, sizeof(segment)) ||
	    send(fd, payloads, large ? LARGE_LEN : count * PAYLOAD_LEN, 0) < 0)
		err(EXIT_FAILURE, "send");
}

static void send_tagged(int fd, u32 number)
{
	u16 tag[] = { htons(0xf1c1), 0, htons(number) };
	u8 frame[RTAG_LEN + FRAME_LEN];

	build(frame + RTAG_LEN, number);
	memmove(frame, frame + RTAG_LEN, 2 * ETH_ALEN);
	memcpy(frame + 2 * ETH_ALEN, tag, sizeof(tag));
	/* A lossy path may say so. */
	if (send(fd, frame, sizeof(frame), 0) < 0 && errno != ENOBUFS)
		err(EXIT_FAILURE, "send");
}

static void send_range(const struct leg *legs, int leg_count, u32 first, u32 last, bool batch)
{
	u32 step = batch ? last - first + 1 : 1;

	if (last < first || step > MAX_BATCH)
		errx(2, "cannot send %u..%u", first, last);
	for (u32 number = first; number <= last; number += step) {
		for (int i = 0; i < leg_count; i++) {
			if (legs[i].tagged)
				send_tagged(legs[i].fd, number);
			else
				send_udp(legs[i].fd, number, step);
		}
		usleep(period_ms * 1000);
	}
}

int main(int argc, char **argv)
{
	struct leg legs[MAX_LEGS];
	bool batch = false;
	int leg_count = 0;
	u32 first, last;

	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "batch"))
			batch = true;
		else if (!strncmp(argv[i], "to=", 3) && leg_count < MAX_LEGS)
			legs[leg_count++] = (struct leg){ open_udp(argv[i] + 3), false };
		else if (!strncmp(argv[i], "rtag=", 5) && leg_count < MAX_LEGS)
			legs[leg_count++] =
				(struct leg){ open_packet_socket(argv[i] + 5, 0), true };
		else if (!strncmp(argv[i], "period=", 7))
			period_ms = strtoul(argv[i] + 7, NULL, 10);
		else if (!strncmp(argv[i], "large=", 6))
			large_every = strtoul(argv[i] + 6, NULL, 10);
		else if (leg_count && sscanf(argv[i], "%u..%u", &first, &last) == 2)
			send_range(legs, leg_count, first, last, batch);
		else
			errx(2, "usage: send_rtp SETTING... FIRST..LAST...");
	}
	return 0;
}
