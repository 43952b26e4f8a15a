// SPDX-License-Identifier: GPL-2.0
/*
 * play_capture FILE SEND-DEV CAPTURE-DEV LINGER-MS [TOLERANCE-US]
 * play_capture FILE
 *
 * Plays a capture of Ethernet frames on its own schedule, but for long silences, and prints
 * a line for each frame that comes out: microseconds since the first went in, and its bytes
 * in hexadecimal. With no devices, it prints the file's own frames so, timed from the epoch
 * of make_capture.
 */
#include <err.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "rigs/player.h"
#include "traffic/capture_maker.h"

#define LONGEST_SILENCE (NSEC_PER_SEC / 2)

static struct played_frame *read_frames(const char *path, struct trace *trace)
{
	char complaint[PCAP_ERRBUF_SIZE];
	pcap_t *pcap = pcap_open_offline_with_tstamp_precision(path, PCAP_TSTAMP_PRECISION_NANO,
							       complaint);
	struct played_frame *frames = NULL;
	struct pcap_pkthdr *header;
	size_t capacity = 0;
	const u8 *data;

	if (!pcap)
		errx(EXIT_FAILURE, "%s", complaint);
	while (pcap_next_ex(pcap, &header, &data) == 1) {
		struct played_frame frame = { xcalloc(header->len, 1), header->len };

		memcpy(frame.bytes, data, min(header->caplen, header->len));
		frames = array_grow(frames, trace->count, &capacity, sizeof(*frames));
		frames[trace->count] = frame;
		trace_add(trace, header->ts.tv_sec * NSEC_PER_SEC + header->ts.tv_usec, 0, 0);
	}
	if (!frames || pcap_datalink(pcap) != DLT_EN10MB)
		errx(EXIT_FAILURE, "%s has no Ethernet frames", path);
	pcap_close(pcap);
	return frames;
}

static void make_schedule(struct trace *trace)
{
	u64 previous = trace->packets[0].arrival, time = 0;

	for (size_t i = 0; i < trace->count; i++) {
		time += min(trace->packets[i].arrival - previous, LONGEST_SILENCE);
		previous = trace->packets[i].arrival;
		trace->packets[i].arrival = time;
	}
}

static void print_frame(u64 time, const struct played_frame *frame)
{
	static const char digits[] = "0123456789abcdef";

	printf("%llu ", time / NSEC_PER_USEC);
	for (u32 i = 0; i < frame->len; i++) {
		putchar_unlocked(digits[frame->bytes[i] >> 4]);
		putchar_unlocked(digits[frame->bytes[i] & 0xf]);
	}
	putchar('\n');
}

static int play(char **argv, struct trace *trace, const struct played_frame *frames)
{
	struct player player = { .send_on = argv[2],
				 .capture_on = argv[3],
				 .linger = strtoull(argv[4], NULL, 10) * NSEC_PER_MSEC,
				 .tolerance = strtoull(argv[5] ?: "0", NULL, 10) * NSEC_PER_USEC };
	int status;

	make_schedule(trace);
	status = play_frames(&player, trace, frames);
	for (size_t i = 0; i < trace->departed; i++)
		print_frame(trace->departures[i]->departure,
			    &frames[trace->departures[i] - trace->packets]);
	return status;
}

int main(int argc, char **argv)
{
	struct played_frame *frames;
	struct trace trace = {};
	int status = 0;

	if (argc != 2 && argc != 5 && argc != 6)
		errx(2, "usage: play_capture FILE [SEND-DEV CAPTURE-DEV LINGER-MS [TOLERANCE-US]]");
	frames = read_frames(argv[1], &trace);
	if (argc > 2)
		status = play(argv, &trace, frames);
	for (size_t i = 0; i < trace.count; i++) {
		if (argc == 2)
			print_frame(trace.packets[i].arrival - MADE_EPOCH, &frames[i]);
		free(frames[i].bytes);
	}
	free(frames);
	trace_free(&trace);
	return status;
}
