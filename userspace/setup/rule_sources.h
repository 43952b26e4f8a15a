/* SPDX-License-Identifier: GPL-2.0 */
/* From a description to rules: T and B as given, or from a path, a capture or a network. */
#ifndef RESEQ_SETUP_RULE_SOURCES_H
#define RESEQ_SETUP_RULE_SOURCES_H

#include "setup/flags.h"

/* Whether its flags go together. A failure is a mistake of usage. */
int description_check(const struct description *description, struct error *error);

/* Call it once, after the check. It warns on standard error. @origin may be NULL. */
int description_to_rules(struct description *description, const char *origin,
			 struct desired_state *desired, struct error *error);

#endif
