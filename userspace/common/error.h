/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Code beneath the subcommands neither prints nor exits: it words the cause
 * and the remedy in a struct error, and returns -1.
 */
#ifndef RESEQ_COMMON_ERROR_H
#define RESEQ_COMMON_ERROR_H

#include "common/types.h"

struct error {
	char text[1024];
};

__printf(2, 3) void error_format(struct error *error, const char *format, ...);
__printf(2, 3) void error_prepend(struct error *error, const char *format, ...);

/* Both are worth -1. error_wrap() puts a place, and ": ", before the cause. */
#define error_set(error, ...)  (error_format(error, __VA_ARGS__), -1)
#define error_wrap(error, ...) (error_prepend(error, __VA_ARGS__), -1)

#endif
