// SPDX-License-Identifier: GPL-2.0
#include "text/paragraph.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

void print_paragraph(FILE *out, int first, int rest, const char *format, ...)
{
	char *text = NULL, *unread, *word;
	int column = 0;
	va_list args;

	va_start(args, format);
	unread = must_have(vasprintf(&text, format, args) < 0 ? NULL : text);
	va_end(args);
	for (char *c = unread; *c; c++)
		if (iscntrl((u8)*c))
			*c = '?';
	while ((word = strtok_r(NULL, " ", &unread))) {
		if (!column)
			column = fprintf(out, "%*s%s", first, "", word);
		else if (column + 1 + strlen(word) <= SCREEN_WIDTH)
			column += fprintf(out, " %s", word);
		else
			column = fprintf(out, "\n%*s%s", rest, "", word) - 1;
	}
	fputc('\n', out);
	free(text);
}
