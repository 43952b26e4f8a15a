/* SPDX-License-Identifier: GPL-2.0 */
/* Which carrier a packet has, by the module's parsers, when the user may not have said. */
#ifndef RESEQ_ANALYSIS_DETECT_H
#define RESEQ_ANALYSIS_DETECT_H

#include "capture/link_layer.h"
#include "common/error.h"
#include "core/carrier.h"
#include "analysis/reordering.h"

#define MAX_PROBES	16
#define SUSPECT_PACKETS 16

/* A rule to try on each packet. */
struct probe {
	struct reseq_rule rule;
	struct reseq_options options; /* what a rule for its flows starts from */
	const struct guess *guess;    /* NULL if the user chose it */
	bool needs_port;	      /* that rule should name the flow's port */
};

struct detector {
	struct probe probes[MAX_PROBES];
	size_t count;
};

struct match {
	const struct probe *probe;
	struct reseq_reading reading;
	u32 ports; /* source << 16 | destination, if the probe needs a port */

	/* For a carrier with no sure mark */
	bool doubtful;
	bool is_evidence;
	u32 clock;
};

/* The first packets of what may be a flow. Starts as zeros. */
struct suspect {
	struct arrival arrivals[SUSPECT_PACKETS];
	u32 count;
	u32 steps;
	u32 clock;
	bool retried; /* earlier packets proved nothing, and are gone */
};

/* A failure is a mistake in @given, whose timeout and buffer are ignored. */
int detector_init(struct detector *detector, const struct reseq_options *given,
		  struct error *error);
bool probe_matches(const struct probe *probe, const struct captured *packet, struct match *match);

/* Tries the probes in turn. */
bool detect(const struct detector *detector, const struct captured *packet, struct match *match);

/* Keeps the arrival of a doubtful match. Returns true once the numbers are seen to count. */
bool suspect_add(struct suspect *suspect, const struct match *match, const struct arrival *arrival);

#endif
