// SPDX-License-Identifier: GPL-2.0
/*
 * lateness SEND-DEV CAPTURE-DEV WAITING
 *
 * For a qdisc with "seq rtp start 1 timeout T", where T is WAITING * 200 - 100 microseconds.
 * Lets 1,000 packets time out while that many flows wait, and prints in ns the median, the
 * 99th percentile and the worst of how late they left. These leave out the last figure: the
 * median time between the two stamps of a packet that is not held.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "rigs/player.h"
#include "rigs/statistics.h"

#define SAMPLES 1000
#define SPACING 200000

/* Each packet is the first of its flow. Fills @delays from the first SAMPLES. */
static void play_flows(const struct player *player, u32 first, u32 count, u64 number, u64 *delays)
{
	struct played_frame *frames = xcalloc(count, sizeof(*frames));
	u8 *bytes = xcalloc(count, FRAME_MIN_ROOM);
	struct trace trace = {};

	for (u32 i = 0; i < count; i++) {
		struct frame_spec spec = { "rtp", number, .stream = first + i };

		trace_add(&trace, (u64)i * SPACING, 'A', number);
		frames[i].bytes = bytes + i * FRAME_MIN_ROOM;
		frames[i].len = frame_build(&spec, frames[i].bytes);
	}
	if (play_frames(player, &trace, frames) || trace.departed != count)
		errx(EXIT_FAILURE, "not all packets came out");
	for (u32 i = 0; i < SAMPLES; i++)
		delays[i] = trace.packets[i].departure - trace.packets[i].arrival;
	trace_free(&trace);
	free(frames);
	free(bytes);
}

int main(int argc, char **argv)
{
	u64 delays[SAMPLES], waiting, timeout, overhead;
	struct player player;

	if (argc != 4)
		errx(2, "usage: lateness SEND-DEV CAPTURE-DEV WAITING");
	waiting = strtoull(argv[3], NULL, 0);
	timeout = waiting * SPACING - SPACING / 2;
	player = (struct player){ argv[1], argv[2], .linger = timeout + SPACING };

	play_flows(&player, 0, SAMPLES, 1, delays);
	overhead = percentile(delays, SAMPLES, 50);
	play_flows(&player, SAMPLES, SAMPLES + waiting, 2, delays);
	for (u32 i = 0; i < SAMPLES; i++)
		delays[i] -= timeout + overhead;
	printf("%llu %llu %llu %llu\n", percentile(delays, SAMPLES, 50),
	       percentile(delays, SAMPLES, 99), percentile(delays, SAMPLES, 100), overhead);
	return 0;
}
