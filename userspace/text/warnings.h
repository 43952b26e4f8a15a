/* SPDX-License-Identifier: GPL-2.0 */
/* What the user should know about a result, kept for the subcommand to show. */
#ifndef RESEQ_TEXT_WARNINGS_H
#define RESEQ_TEXT_WARNINGS_H

#include "common/error.h"
#include "text/json.h"

struct warnings {
	struct error *list; /* the owner frees it */
	size_t count, capacity;
};

#define warnings_add(warnings, ...) error_format(warnings_next(warnings), __VA_ARGS__)

struct error *warnings_next(struct warnings *warnings);
void warnings_print(const struct warnings *warnings);
json_t *warnings_json(const struct warnings *warnings);

static inline const char *plural(u64 count)
{
	return count == 1 ? "" : "s";
}

#endif
