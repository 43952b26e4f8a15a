/* SPDX-License-Identifier: GPL-2.0 */
/* What apply and remove say that they did. */
#ifndef RESEQ_APPLY_REPORT_H
#define RESEQ_APPLY_REPORT_H

#include "apply/transaction.h"

/* A script for the shell. */
void report_commands(const struct change *change);

void report_apply(const struct change *change, const struct wish *wish);
json_t *report_apply_json(const struct change *change, const struct wish *wish);

void report_remove(const struct change *change);
json_t *report_remove_json(const struct change *change);

#endif
