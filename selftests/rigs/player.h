/* SPDX-License-Identifier: GPL-2.0 */
/* Sends frames through a device's qdisc on a schedule, and sees when they come out. */
#ifndef SELFTESTS_PLAYER_H
#define SELFTESTS_PLAYER_H

#include "traffic/frames.h"
#include "traffic/trace.h"

#define PLAYER_OFF_SCHEDULE 4 /* kselftest's skip */

struct played_frame {
	u8 *bytes;
	u32 len;
};

struct player {
	const char *send_on;
	const char *capture_on; /* a veth's other end, or an ifb that sends the frames on */
	u64 linger;		/* how long to wait after the last frame */
	u64 tolerance;		/* how late it may send, or zero for any */
	const char *interlude;	/* a shell command to run before the last frame */
	bool untagged;		/* the frames come out without their R-TAG */
};

/*
 * Sends frames[i] at trace->packets[i].arrival, and then makes that the time at which it
 * reached the qdisc, and fills in the departures. Returns 0, PLAYER_OFF_SCHEDULE, or 1,
 * with a message, if a frame came out that was never sent, or changed, or too often.
 */
int play_frames(const struct player *player, struct trace *trace,
		const struct played_frame *frames);

/* The same, with frames built after @spec. Flow A is stream 1. */
int play_trace(const struct player *player, struct trace *trace, const struct frame_spec *spec);

/* A packet socket on the device, with room for all that a test sends or receives. */
int open_packet_socket(const char *dev, u16 protocol);

#endif
