// SPDX-License-Identifier: GPL-2.0
#include "common/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *must_have(void *allocation)
{
	if (!allocation) {
		fputs("reseq: out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
	return allocation;
}

void *xcalloc(size_t count, size_t size)
{
	return must_have(calloc(max(count, 1), size));
}

void *xreallocarray(void *array, size_t count, size_t size)
{
	return must_have(reallocarray(array, max(count, 1), size));
}

char *xstrdup(const char *text)
{
	return must_have(strdup(text));
}

char *xasprintf(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return must_have(text);
}

void *array_grow(void *array, size_t count, size_t *capacity, size_t size)
{
	if (count < *capacity)
		return array;
	*capacity = max(2 * count, 4);
	return xreallocarray(array, *capacity, size);
}
