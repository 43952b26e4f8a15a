/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A device's configuration file: apply's flags, a rule to a line, quoted as for
 * the shell. Every later release must read what this one reads, so a flag cannot
 * be abbreviated here.
 */
#ifndef RESEQ_SETUP_CONFIG_H
#define RESEQ_SETUP_CONFIG_H

#include "setup/desired_state.h"

/* Adds to @desired. A failure names the line. Files that it names are found beside @path. */
int config_read(const char *path, struct desired_state *desired, struct error *error);

#endif
