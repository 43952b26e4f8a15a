// SPDX-License-Identifier: GPL-2.0
/*
 * flood DEV ORDER PACKETS FLOWS [WORD...]
 *
 * Sends numbered frames (traffic/frames.h) as fast as it can, to each flow in turn, and
 * prints how many it sent and the nanoseconds that each took.
 * ORDER is that of each flow's numbers (traffic/orders.h).
 *
 * "warm=N" sends N more beforehand, untimed; "sndbuf=BYTES" makes the socket's buffer
 * that small; "step=N" multiplies the numbers, for TCP; "share=I/N" sends only the Ith of
 * every N frames, from 0; "stop" waits for SIGCONT before the first.
 */
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "common/memory.h"
#include "rigs/player.h"
#include "rigs/statistics.h"
#include "traffic/orders.h"

#define BATCH 256

struct flood {
	struct frame_spec spec;
	struct order order;
	u64 flows;
	u32 step;
	u32 share;
	u32 shares;
	u32 sndbuf;
	int fd;
};

/* All are built beforehand, so that only sending is timed. */
static struct mmsghdr *build_frames(struct flood *flood, u64 count)
{
	size_t room = max(flood->spec.len, FRAME_MIN_ROOM);
	struct mmsghdr *messages = xcalloc(count, sizeof(*messages) + sizeof(struct iovec) + room);
	struct iovec *data = (struct iovec *)(messages + count);
	u8 *frame = (u8 *)(data + count);

	for (u64 i = 0; i < count; i++, frame += room) {
		u64 place = i * flood->shares + flood->share;

		flood->spec.stream = 1 + place % flood->flows;
		flood->spec.number =
			order_number(&flood->order, place / flood->flows) * flood->step;
		data[i] = (struct iovec){ frame, frame_build(&flood->spec, frame) };
		messages[i].msg_hdr = (struct msghdr){ .msg_iov = &data[i], .msg_iovlen = 1 };
	}
	return messages;
}

static void send_frames(const struct flood *flood, struct mmsghdr *messages, u64 count)
{
	for (u64 done = 0; done < count;) {
		int batch = min(count - done, BATCH);
		int sent = sendmmsg(flood->fd, messages + done, batch, 0);

		/* A frame that the qdisc drops ends the call, and is not counted by it. */
		done += sent == batch ? sent : max(sent, 0) + 1;
	}
}

int main(int argc, char **argv)
{
	struct flood flood = { .spec = { .carrier = "rtp", .len = 64 }, .step = 1, .shares = 1 };
	u64 warm = 0, packets, began;
	struct mmsghdr *messages;
	bool stop = false;

	if (argc < 5 || !order_init(&flood.order, argv[2]))
		errx(2, "usage: flood DEV ORDER PACKETS FLOWS [WORD...]");
	packets = strtoull(argv[3], NULL, 0);
	flood.flows = strtoull(argv[4], NULL, 0);
	for (int i = 5; i < argc; i++) {
		if (!strcmp(argv[i], "stop"))
			stop = true;
		else if (sscanf(argv[i], "warm=%llu", &warm) != 1 &&
			 sscanf(argv[i], "step=%u", &flood.step) != 1 &&
			 sscanf(argv[i], "share=%u/%u", &flood.share, &flood.shares) != 2 &&
			 sscanf(argv[i], "sndbuf=%u", &flood.sndbuf) != 1)
			frame_spec_word(&flood.spec, argv[i]);
	}
	if (!flood.flows || !flood.shares || packets < flood.shares)
		errx(2, "nothing to send");
	packets /= flood.shares;
	flood.fd = open_packet_socket(argv[1], 0);
	if (flood.sndbuf)
		setsockopt(flood.fd, SOL_SOCKET, SO_SNDBUF, &flood.sndbuf, sizeof(flood.sndbuf));
	messages = build_frames(&flood, warm + packets);
	if (stop)
		raise(SIGSTOP);
	send_frames(&flood, messages, warm);
	began = monotonic_ns();
	send_frames(&flood, messages + warm, packets);
	printf("%llu %llu\n", warm + packets, (monotonic_ns() - began + packets / 2) / packets);
	free(messages);
	order_free(&flood.order);
	return 0;
}
