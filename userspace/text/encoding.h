/* SPDX-License-Identifier: GPL-2.0 */
/* Text files in whatever encoding they mark or declare. */
#ifndef RESEQ_TEXT_ENCODING_H
#define RESEQ_TEXT_ENCODING_H

#include "common/error.h"

#define TEXT_SPACES " \t\r\n"

/* Valid UTF-8 with no byte-order mark, and a NUL only after the end. */
struct text {
	char *bytes; /* to be freed */
	size_t length;
};

int text_decode(const char *bytes, size_t length, struct text *text, struct error *error);

/* The number of the line that @offset is in. */
unsigned long text_line(const struct text *text, size_t offset);

/* Cuts spaces off both ends, in place. */
char *text_trim(char *text);

#endif
