// SPDX-License-Identifier: GPL-2.0
#include "text/table.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define MAX_COLUMNS 16
#define GAP	    2

FILE *text_table_start(struct text_table *table)
{
	table->stream = must_have(open_memstream(&table->text, &table->length));
	return table->stream;
}

/* In UTF-8 characters. */
static size_t cell_width(const char *cell, size_t length)
{
	size_t width = 0;

	for (size_t i = 0; i < length; i++)
		width += (cell[i] & 0xc0) != 0x80;
	return width;
}

static size_t next_column(size_t column, char separator)
{
	return separator == '\t' ? min(column + 1, MAX_COLUMNS - 1) : 0;
}

void text_table_print(struct text_table *table)
{
	size_t widths[MAX_COLUMNS] = {}, column = 0, owed = 0, length;
	const char *end;

	if (fclose(table->stream))
		must_have(NULL);
	end = table->text + table->length;
	for (const char *cell = table->text; cell < end; cell += length + 1) {
		length = strcspn(cell, "\t\n");
		widths[column] = max(widths[column], cell_width(cell, length));
		column = next_column(column, cell[length]);
	}
	column = 0;
	for (const char *cell = table->text; cell < end; cell += length + 1) {
		length = strcspn(cell, "\t\n");
		/* Padding waits for the next text, so that no line ends in spaces. */
		if (length) {
			printf("%*s%.*s", (int)owed, "", (int)length, cell);
			owed = 0;
		}
		owed += widths[column] + GAP - cell_width(cell, length);
		column = next_column(column, cell[length]);
		if (!column) {
			putchar('\n');
			owed = 0;
		}
	}
	free(table->text);
}
