// SPDX-License-Identifier: GPL-2.0
#include "measure/arrival_log.h"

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

static void write_block(struct spool *spool)
{
	spool->used = 0;
	if (spool->fault)
		return;
	spool->file = spool->file ?: open_nameless();
	if (!spool->file || !fwrite(spool->block, BLOCK_BYTES, 1, spool->file) ||
	    fflush(spool->file))
		spool->fault = errno ?: EIO;
	spool->file_blocks++;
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

void spool_add(struct spool *spool, u32 flow, const struct arrival *arrival)
{
	u8 *at;

	if (spool->used + MAX_RECORD > spool->capacity) {
		spool->capacity = spool->capacity ? BLOCK_BYTES : SMALL_BLOCK;
		spool->block = xreallocarray(spool->block, spool->capacity, 1);
		memset(spool->block + spool->used, 0, spool->capacity - spool->used);
	}
	at = put(spool->block + spool->used, (u64)flow << 1 | arrival->duplicate);
	/* Rarely, when a flow is recognised after a few packets, this wraps below zero. */
	at = put(at, arrival->time - spool->time);
	at = put(at, arrival->number);
	at = put(at, arrival->size);
	spool->time = arrival->time;
	spool->used = at - spool->block;
	if (spool->used >= BLOCK_FULL)
		write_block(spool);
}

int spool_check(const struct spool *spool, struct error *error)
{
	if (!spool->fault)
		return 0;
	return error_set(error,
			 "cannot keep a temporary file in %s: %s; set TMPDIR to another place",
			 directory(), strerror(spool->fault));
}

int spool_play(struct spool *spool,
	       void (*visit)(void *context, u32 flow, const struct arrival *arrival), void *context,
	       struct error *error)
{
	u8 *read_back = spool->file ? xcalloc(BLOCK_BYTES, 1) : NULL;
	struct progress progress = progress_start();
	struct arrival arrival = {};

	if (spool->file && fseeko(spool->file, 0, SEEK_SET))
		spool->fault = errno;
	for (size_t i = 0; spool->block && i <= spool->file_blocks && !spool->fault; i++) {
		bool in_file = read_back && i < spool->file_blocks;
		const u8 *at = in_file ? read_back : spool->block;
		const u8 *end = at + (in_file ? BLOCK_FULL : spool->used);

		if (progress_renew(&progress))
			fprintf(stderr, "Trying timeouts, %zu%%",
				100 * i / (spool->file_blocks + 1));
		if (in_file && !fread(read_back, BLOCK_BYTES, 1, spool->file))
			spool->fault = EIO;
		while (at < end && !spool->fault) {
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
	return spool_check(spool, error);
}

void spool_free(struct spool *spool)
{
	if (spool->file)
		fclose(spool->file);
	free(spool->block);
}
