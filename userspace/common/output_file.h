/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A file that appears whole or not at all. It is written under a temporary
 * name beside its target, which a failure, exit() or a fatal signal removes.
 * "-", devices, pipes and /dev/stdout are written in place.
 */
#ifndef RESEQ_COMMON_OUTPUT_FILE_H
#define RESEQ_COMMON_OUTPUT_FILE_H

#include <stdio.h>

#include "common/error.h"

/* Must stay where it is while it is open. */
struct output_file {
	FILE *stream;	/* write here, and do not close it */
	bool is_stdout; /* so a report belongs elsewhere */

	const char *name;
	char *target, *temporary;
	struct output_file *next;
};

/* Refuses a @path that is the same file as @input, which may be NULL, or "-" for standard input. */
int output_file_open(struct output_file *file, const char *path, const char *input,
		     struct error *error);

/* One of these ends it. Committing reports any write that failed, and then discards. */
int output_file_commit(struct output_file *file, struct error *error);
void output_file_discard(struct output_file *file);

#endif
