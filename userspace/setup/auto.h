/* SPDX-License-Identifier: GPL-2.0 */
/* --auto: a rule for those who have no figures. */
#ifndef RESEQ_SETUP_AUTO_H
#define RESEQ_SETUP_AUTO_H

#include "core/options.h"

/* Sets only what @options leave out. */
void auto_choose(struct reseq_options *options);

/* Prints what the options of such a rule mean, and that nothing guarantees them. */
void auto_explain(const struct reseq_options *options);

#endif
