/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the counters mean for the user. A hint has a fixed "code" for programs, a "text", a
 * "classid" and a "command", either of which may be null, and "needs_action".
 */
#ifndef RESEQ_STATS_HINTS_H
#define RESEQ_STATS_HINTS_H

#include "stats/sample.h"

/*
 * A list of hints. What had been counted by @first, which may be NULL, or before the last change
 * of an option, is left aside.
 */
json_t *hints_for(const struct qdisc_sample *qdisc, const struct qdisc_sample *first);

/* Those that belong to no qdisc, since it is missing. */
json_t *hints_for_host(const struct sample *sample);

bool hint_needs_action(const json_t *hint);
bool hints_need_action(const json_t *hints);

/* What --check decides: whether no hint at all needs action. */
bool sample_is_ok(const struct sample *sample, const struct sample *first);

#endif
