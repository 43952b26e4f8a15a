/* SPDX-License-Identifier: GPL-2.0 */
/* Settings that a reader does not know, judged by their names. */
#ifndef RESEQ_TOPOLOGY_UNKNOWN_H
#define RESEQ_TOPOLOGY_UNKNOWN_H

#include "topology/builder.h"

/* Refuses it, notes that the bounds do not hold, warns, or lets it pass. */
int unknown_setting(struct builder *builder, const char *name, const char *value, const char *place,
		    struct error *error);

/* Whether @token only asks xTFA to round or to tighten its bounds. Ours hold without. */
bool is_xtfa_refinement(const char *token);

#endif
