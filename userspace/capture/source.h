/* SPDX-License-Identifier: GPL-2.0 */
/* Packets from a capture file or from a device, through libpcap. */
#ifndef RESEQ_CAPTURE_SOURCE_H
#define RESEQ_CAPTURE_SOURCE_H

#include <pcap/pcap.h>
#include <zlib.h>

#include "capture/link_layer.h"
#include "capture/pcapng_interfaces.h"
#include "core/path_id.h"
#include "text/progress.h"
#include "text/warnings.h"

struct source;

/* Reads the next packet from libpcap, and returns as source_next() does. */
typedef int source_read_fn(struct source *source, struct pcap_pkthdr **header, const u8 **data,
			   struct error *error);

/* Must stay where it is while it is open. */
struct source {
	const char *name;
	pcap_t *pcap;
	source_read_fn *read;
	struct link_layer link;

	u64 packets; /* repeats included */
	u64 repeats; /* sightings on a further interface, which were left out */
	u64 first_time, last_time;
	u64 steps_back, longest_step_back;

	/* Of a file */
	gzFile file;
	u64 file_size; /* zero if unknown */
	u8 magic[4];
	bool cut_off;
	bool is_pcapng;
	struct pcapng_interfaces interfaces;

	/* Of a device; on the monotonic clock */
	bool live;
	u64 stop_at;

	struct progress progress;
};

/* A pcap or pcapng file, gzipped or not. "-" is standard input. */
int source_open_file(struct source *source, const char *path, struct error *error);

/* Ends after @duration, unless that is zero, or at SIGINT or SIGTERM. */
int source_open_device(struct source *source, const char *device, u64 duration,
		       struct error *error);

/* Returns 1 with a packet, 0 at the end, or -1. */
int source_next(struct source *source, struct captured *packet, struct error *error);

/* The path that a packet's interface stands for, named as the capture has it, or else "if7". */
struct reseq_path_id source_device(const struct source *source, u32 interface);

/* Call it after the end. Warns of what the capture has missed, cut off or mistimed. */
void source_add_warnings(const struct source *source, struct warnings *warnings);
void source_close(struct source *source);

/* For source_file.c and source_device.c */
int source_begin(struct source *source, source_read_fn *read, struct error *error);
void source_show_progress(struct source *source);

#endif
