/* SPDX-License-Identifier: GPL-2.0 */
/* Faults that look like ordinary duplicates, or that the other path's copies hide. */
#ifndef RESEQ_STATS_REDUNDANCY_HINTS_H
#define RESEQ_STATS_REDUNDANCY_HINTS_H

#include "stats/hinter.h"

/* Returns whether it found two talkers. */
bool hint_at_talkers(const struct hinter *hinter);
void hint_at_latent_errors(const struct hinter *hinter);

#endif
