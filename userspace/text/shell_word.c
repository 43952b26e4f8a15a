// SPDX-License-Identifier: GPL-2.0
#include "text/shell_word.h"

#include <ctype.h>
#include <string.h>

#include "common/types.h"

void print_shell_word(FILE *out, const char *word)
{
	bool plain = *word;

	for (const char *c = word; *c; c++)
		plain &= isalnum((u8)*c) || strchr("-_.,:=/", *c);
	if (plain) {
		fprintf(out, " %s", word);
		return;
	}
	fputs(" '", out);
	for (; *word; word++)
		if (*word == '\'')
			fputs("'\\''", out);
		else
			fputc(*word, out);
	fputc('\'', out);
}
