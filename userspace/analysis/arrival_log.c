// SPDX-License-Identifier: GPL-2.0
#include "analysis/arrival_log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "text/progress.h"

#define BLOCK_BYTES (4 << 20)
#define SMALL_BLOCK (16 << 10) /* to begin with */
#define MAX_RECORD  40	       /* four numbers, at seven bits to the byte */
/* A block takes no further record past this. */
#define BLOCK_FULL (BLOCK_BYTES - MAX_RECORD)

/* Not /tmp, which is often memory. */
static const char *directory(void)
{
	const char *chosen = getenv("TMPDIR");

	if (chosen && *chosen)
		return chosen;
	return access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";
}

static FILE *open_nameless(void)
{
	char *name = xasprintf("%s/reseq-XXXXXX", directory());
	int fd = mkostemp(name, O_CLOEXEC);

	if (fd >= 0)
		unlink(name);
	free(name);
	return fd < 0 ? NULL : fdopen(fd, "w+");
}

static void write_block(struct arrival_log *log)
{
	log->used = 0;
	if (log->fault)
		return;
	log->file = log->file ?: open_nameless();
	if (!log->file || !fwrite(log->block, BLOCK_BYTES, 1, log->file) || fflush(log->file))
		log->fault = errno ?: EIO;
	log->file_blocks++;
}

static u8 *put(u8 *at, u64 value)
{
	for (; value >= 0x80; value >>= 7)
		*at++ = value | 0x80;
	*at = value;
	return at + 1;
}

static u64 get(const u8 **at)
{
	u64 value = 0;

	for (int shift = 0;; shift += 7) {
		u8 byte = *(*at)++;

		value |= (u64)(byte & 0x7f) << shift;
		if (byte < 0x80)
			return value;
	}
}

void arrival_log_add(struct arrival_log *log, u32 flow, const struct arrival *arrival)
{
	u8 *at;

	if (log->used + MAX_RECORD > log->capacity) {
		log->capacity = log->capacity ? BLOCK_BYTES : SMALL_BLOCK;
		log->block = xreallocarray(log->block, log->capacity, 1);
		memset(log->block + log->used, 0, log->capacity - log->used);
	}
	at = put(log->block + log->used, (u64)flow << 1 | arrival->duplicate);
	/* Rarely, when a flow is recognised after a few packets, this wraps below zero. */
	at = put(at, arrival->time - log->time);
	at = put(at, arrival->number);
	at = put(at, arrival->size);
	log->time = arrival->time;
	log->used = at - log->block;
	if (log->used >= BLOCK_FULL)
		write_block(log);
}

int arrival_log_check(const struct arrival_log *log, struct error *error)
{
	if (!log->fault)
		return 0;
	return error_set(error,
			 "cannot keep a temporary file in %s: %s; set TMPDIR to another place",
			 directory(), strerror(log->fault));
}

int arrival_log_play(struct arrival_log *log,
		     void (*visit)(void *context, u32 flow, const struct arrival *arrival),
		     void *context, struct error *error)
{
	u8 *read_back = log->file ? xcalloc(BLOCK_BYTES, 1) : NULL;
	struct progress progress = progress_start();
	struct arrival arrival = {};

	if (log->file && fseeko(log->file, 0, SEEK_SET))
		log->fault = errno;
	for (size_t i = 0; log->block && i <= log->file_blocks && !log->fault; i++) {
		bool in_file = read_back && i < log->file_blocks;
		const u8 *at = in_file ? read_back : log->block;
		const u8 *end = at + (in_file ? BLOCK_FULL : log->used);

		if (progress_renew(&progress))
			fprintf(stderr, "Trying timeouts, %zu%%", 100 * i / (log->file_blocks + 1));
		if (in_file && !fread(read_back, BLOCK_BYTES, 1, log->file))
			log->fault = EIO;
		while (at < end && !log->fault) {
			u64 flow = get(&at);

			arrival.duplicate = flow & 1;
			arrival.time += get(&at);
			arrival.number = get(&at);
			arrival.size = get(&at);
			visit(context, flow >> 1, &arrival);
		}
	}
	progress_clear(&progress);
	free(read_back);
	return arrival_log_check(log, error);
}

void arrival_log_free(struct arrival_log *log)
{
	if (log->file)
		fclose(log->file);
	free(log->block);
}
