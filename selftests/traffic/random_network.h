/* SPDX-License-Identifier: GPL-2.0 */
/* Small seeded networks. A byte takes a whole number of nanoseconds at each of their rates. */
#ifndef SELFTESTS_RANDOM_NETWORK_H
#define SELFTESTS_RANDOM_NETWORK_H

#include "topology/reader.h"

enum network_feature {
	WITH_PRIORITIES = 1 << 0,
	WITH_SHAPERS = 1 << 1,
	WITH_COPIES = 1 << 2,
	WITH_REGULATORS = 1 << 3,
	ALL_FEATURES = (1 << 4) - 1,
};

/* A mesh of 2 to @switches switches, and 1 to @flows flows. It may have no bounds. */
struct network *random_network(u64 seed, unsigned int switches, unsigned int flows, u32 features);

/* Ends the test if @text is refused. */
struct network *network_from_text(const char *text);

/* The paper's case study 1. */
extern const char case_study_1[];

#endif
