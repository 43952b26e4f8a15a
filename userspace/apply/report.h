/* SPDX-License-Identifier: GPL-2.0 */
/* What apply, change and remove say that they did. */
#ifndef RESEQ_APPLY_REPORT_H
#define RESEQ_APPLY_REPORT_H

#include "setup/transaction.h"

/* A script for the shell. */
void report_commands(const struct transaction *transaction);

void report_apply(const struct transaction *transaction, const struct desired_state *desired);
json_t *report_apply_json(const struct transaction *transaction,
			  const struct desired_state *desired);

void report_change(const struct transaction *transaction);
void report_remove(const struct transaction *transaction);
json_t *report_remove_json(const struct transaction *transaction);

#endif
