/* SPDX-License-Identifier: GPL-2.0 */
/* Text as lines of words: # begins a comment, quotes hold spaces, and a last \ joins two lines. */
#ifndef RESEQ_TEXT_LINES_H
#define RESEQ_TEXT_LINES_H

#include "common/error.h"

struct word {
	char *text;
	unsigned long line;
};

struct line {
	struct word *words;
	size_t count, capacity;
};

struct line_reader {
	const char *rest; /* UTF-8 */
	unsigned long lines_read;
};

/* Adds the next line's words, if it has any, to @line. A failure names the line. */
int line_read(struct line_reader *reader, struct line *line, struct error *error);
void line_free(struct line *line);

#endif
