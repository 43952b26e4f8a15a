// SPDX-License-Identifier: GPL-2.0
#include "text/lines.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define LINE_ENDS "\r\n"

/* The length of the space at @text. Text pasted from a page may have no-break ones. */
static size_t space_length(const char *text)
{
	static const char *const spaces[] = { " ", "\t", "\u00a0", "\u202f", "\ufeff" };

	for (size_t i = 0; i < ARRAY_SIZE(spaces); i++)
		if (!strncmp(text, spaces[i], strlen(spaces[i])))
			return strlen(spaces[i]);
	return 0;
}

static const char *skip_spaces(const char *text)
{
	while (space_length(text))
		text += space_length(text);
	return text;
}

/* Whether nothing but a comment is left of the line. */
static bool is_at_end(const char *text)
{
	text = skip_spaces(text);
	return *text == '#' || strchr(LINE_ENDS, *text);
}

static bool is_continuation(const char *text)
{
	return *text == '\\' && is_at_end(text + 1);
}

static void next_line(struct line_reader *reader)
{
	reader->rest += strcspn(reader->rest, LINE_ENDS);
	reader->rest += *reader->rest == '\r';
	reader->rest += *reader->rest == '\n';
	reader->lines_read++;
}

static int read_word(struct line_reader *reader, struct line *line, struct error *error)
{
	struct word word = { .line = reader->lines_read + 1 };
	const char *at = reader->rest;
	char quote = 0;
	size_t length;
	FILE *out = must_have(open_memstream(&word.text, &length));

	for (; !strchr(LINE_ENDS, *at); at++) {
		if (!quote && (space_length(at) || is_continuation(at)))
			break;
		if (*at == quote)
			quote = 0;
		else if (!quote && (*at == '"' || *at == '\''))
			quote = *at;
		else
			fputc(*at, out);
	}
	fclose(out);
	reader->rest = at;
	line->words = array_grow(line->words, line->count, &line->capacity, sizeof(word));
	line->words[line->count++] = word;
	return quote ? error_set(error, "line %lu: the %c is not closed", word.line, quote) : 0;
}

int line_read(struct line_reader *reader, struct line *line, struct error *error)
{
	while (!is_at_end(reader->rest)) {
		reader->rest = skip_spaces(reader->rest);
		if (is_continuation(reader->rest))
			next_line(reader);
		else if (read_word(reader, line, error))
			return -1;
	}
	next_line(reader);
	return 0;
}

void line_free(struct line *line)
{
	for (size_t i = 0; i < line->count; i++)
		free(line->words[i].text);
	free(line->words);
	*line = (struct line){};
}
