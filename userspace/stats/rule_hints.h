/* SPDX-License-Identifier: GPL-2.0 */
/* From what a rule has counted to the likely cause, and to options that should cure it. */
#ifndef RESEQ_STATS_RULE_HINTS_H
#define RESEQ_STATS_RULE_HINTS_H

#include "stats/hinter.h"

void hint_at_counts(const struct hinter *hinter);

#endif
