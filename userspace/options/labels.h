/* SPDX-License-Identifier: GPL-2.0 */
/* What statistics and flows are called, in tc and in reseq alike. */
#ifndef RESEQ_OPTIONS_LABELS_H
#define RESEQ_OPTIONS_LABELS_H

#include "core/stats.h"

/* By TCA_RESEQ_STATS_*; NULL for those that are no figure. Times end in "_ns". */
extern const char *const stat_names[TCA_RESEQ_STATS_MAX + 1];

/* By TCA_RESEQ_PATH_*, from TCA_RESEQ_PATH_PACKETS. */
extern const char *const path_stat_names[TCA_RESEQ_PATH_MAX + 1];

struct flow_identity {
	u32 rule; /* the class's minor; 0 for the qdisc's own rule */
	char carrier[16];
	struct reseq_key_parts key;
};

void flow_identify(struct flow_identity *identity, const struct reseq_rule *rule,
		   const struct reseq_key *key);

struct flow_label {
	char text[224];
};

/* "10.0.0.1:4000 > 10.0.0.2:5004 ssrc 0x1234", or "all" under "key none". */
struct flow_label flow_label(const struct flow_identity *identity);

#endif
