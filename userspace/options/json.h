/* SPDX-License-Identifier: GPL-2.0 */
/* Options and paths in JSON, with the names that "tc -j" gives them. */
#ifndef RESEQ_OPTIONS_JSON_H
#define RESEQ_OPTIONS_JSON_H

#include "core/stats.h"
#include "text/json.h"

void options_add_json(json_t *object, const struct reseq_options *options);

/* An array, for a flow's "paths". */
json_t *path_stats_json(const struct reseq_path_stats *paths, u32 count);

#endif
