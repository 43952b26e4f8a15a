/* SPDX-License-Identifier: GPL-2.0 */
/* The figures of parallel paths in JSON, the same for one flow and for a network. */
#ifndef RESEQ_PATH_REDUNDANCY_JSON_H
#define RESEQ_PATH_REDUNDANCY_JSON_H

#include "calculus/redundancy.h"
#include "text/json.h"

json_t *path_timeouts_json(const struct path_timeouts *paths);

/* Each field is null if @recovery is. */
void recovery_add_json(const struct recovery *recovery, json_t *object);

#endif
