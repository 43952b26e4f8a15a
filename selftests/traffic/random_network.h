/* SPDX-License-Identifier: GPL-2.0 */
/* Small seeded networks. A byte takes a whole number of nanoseconds at each of their rates. */
#ifndef SELFTESTS_RANDOM_NETWORK_H
#define SELFTESTS_RANDOM_NETWORK_H

#include "topology/reader.h"

/* A mesh of 2 to @switches switches, and 1 to @flows flows. It may be overloaded. */
struct network *random_network(u64 seed, unsigned int switches, unsigned int flows);

/* Ends the test if @text is refused. */
struct network *network_from_text(const char *text);

/* The paper's case study 1. */
extern const char case_study_1[];

#endif
