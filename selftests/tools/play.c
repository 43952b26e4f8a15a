// SPDX-License-Identifier: GPL-2.0
/*
 * play SEND-DEV CAPTURE-DEV TRACE [WORD...]
 *
 * Plays a trace (traffic/trace.h) as frames, RTP unless a word says otherwise
 * (traffic/frames.h), and prints the departures to the half millisecond below, then
 * "SENT RECEIVED". Other words: "linger=MS" after the last frame, 50 by default;
 * "untagged"; "interlude=COMMAND" (rigs/player.h); "slowly", at a tenth of the pace;
 * and "unhurried", for when the schedule does not matter.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rigs/player.h"

#define GRAIN (NSEC_PER_MSEC / 2)

int main(int argc, char **argv)
{
	struct player player = { .tolerance = GRAIN };
	struct frame_spec spec = { .carrier = "rtp" };
	struct trace trace = {};
	u64 linger_ms = 50, slowness = 1;
	char *departures;
	int status;

	if (argc < 4 || !trace_parse(&trace, argv[3]))
		errx(2, "usage: play SEND-DEV CAPTURE-DEV TRACE [WORD...]");
	for (int i = 4; i < argc; i++) {
		if (!strcmp(argv[i], "untagged"))
			player.untagged = true;
		else if (!strcmp(argv[i], "unhurried"))
			player.tolerance = 0;
		else if (!strncmp(argv[i], "interlude=", strlen("interlude=")))
			player.interlude = strchr(argv[i], '=') + 1;
		else if (!strcmp(argv[i], "slowly"))
			slowness = 10;
		else if (sscanf(argv[i], "linger=%llu", &linger_ms) != 1)
			frame_spec_word(&spec, argv[i]);
	}
	player.send_on = argv[1];
	player.capture_on = argv[2];
	player.linger = linger_ms * NSEC_PER_MSEC * slowness;
	player.tolerance *= slowness;
	for (size_t i = 0; i < trace.count; i++)
		trace.packets[i].arrival *= slowness;
	status = play_trace(&player, &trace, &spec);
	departures = trace_departures(&trace, GRAIN);
	printf("%s\n%zu %zu\n", departures, trace.count, trace.departed);
	free(departures);
	trace_free(&trace);
	return status;
}
