/* SPDX-License-Identifier: GPL-2.0 */
/* Hints about paths. While one path works, the failure of another shows in no other counter. */
#ifndef RESEQ_STATS_PATH_HINTS_H
#define RESEQ_STATS_PATH_HINTS_H

#include "stats/hinter.h"

void hint_at_paths(const struct hinter *hinter);

#endif
