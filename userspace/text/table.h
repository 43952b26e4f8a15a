/* SPDX-License-Identifier: GPL-2.0 */
/* A table on standard output, each column as wide as its widest cell. */
#ifndef RESEQ_TEXT_TABLE_H
#define RESEQ_TEXT_TABLE_H

#include <stdio.h>

#include "common/types.h"

/* Write to the stream: a tab ends a cell, and a newline a row. */
struct text_table {
	FILE *stream;
	char *text;
	size_t length;
};

FILE *text_table_start(struct text_table *table);
void text_table_print(struct text_table *table);

#endif
