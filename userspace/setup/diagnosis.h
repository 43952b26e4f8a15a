/* SPDX-License-Identifier: GPL-2.0 */
/* Why it does not work, and the remedy, in one line. */
#ifndef RESEQ_SETUP_DIAGNOSIS_H
#define RESEQ_SETUP_DIAGNOSIS_H

#include "netlink/request.h"

/* Rewords @error, which holds the kernel's reason for answering @request with @refusal. */
void diagnose_refusal(const struct request *request, int refusal, struct error *error);

/* Words why the kernel has not loaded @module. */
void diagnose_module(const char *module, struct error *error);

/* Fails if tc would not find q_reseq.so. */
int check_tc_plugin(struct error *error);

#endif
