/* SPDX-License-Identifier: GPL-2.0 */
/* The regulators and path delays of a network, as text and as JSON. */
#ifndef RESEQ_PLAN_RELEASE_REPORT_H
#define RESEQ_PLAN_RELEASE_REPORT_H

#include "text/json.h"
#include "topology/flags.h"

/* For a stop that buffer_holds_longer(). */
json_t *release_json(const struct analysis *analysis, u32 stop);

/* Prints nothing if there are no regulators and no path delays. */
void releases_print(const struct analysis *analysis);

#endif
