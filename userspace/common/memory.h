/* SPDX-License-Identifier: GPL-2.0 */
/* Allocation that ends the command when memory runs out. */
#ifndef RESEQ_COMMON_MEMORY_H
#define RESEQ_COMMON_MEMORY_H

#include "common/types.h"

void *xcalloc(size_t count, size_t size);
void *xreallocarray(void *array, size_t count, size_t size);
char *xstrdup(const char *text);
__printf(1, 2) char *xasprintf(const char *format, ...);

/* Returns @array with room for element number @count, doubling *@capacity as needed. */
void *array_grow(void *array, size_t count, size_t *capacity, size_t size);

/* Returns what another library allocated, unless it is NULL. */
void *must_have(void *allocation);

#endif
