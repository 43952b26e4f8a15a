/* SPDX-License-Identifier: GPL-2.0 */
/* What a qdisc's counters mean for the user. */
#ifndef RESEQ_STATS_HINTS_H
#define RESEQ_STATS_HINTS_H

#include "stats/sample.h"

/*
 * A list of objects, each with a fixed "code" for programs, a "text", and a "classid"
 * or null. What had been counted by @first, which may be NULL, is left aside.
 */
json_t *hints_for(const struct qdisc_sample *qdisc, const struct qdisc_sample *first);

#endif
