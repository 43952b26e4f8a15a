/* SPDX-License-Identifier: GPL-2.0 */
/* Which carrier a packet has, by the module's parsers, when the user may not have said. */
#ifndef RESEQ_ANALYSIS_DETECT_H
#define RESEQ_ANALYSIS_DETECT_H

#include "capture/link_layer.h"
#include "common/error.h"
#include "core/carrier.h"

#define MAX_PROBES 24

/* These options affect how packets are handled, but not which flows are found. */
#define PROBE_PATH_OPTIONS                                                           \
	(RESEQ_OPTION(PATHS) | RESEQ_OPTION(PATH_BY) | RESEQ_OPTION(PATH_TIMEOUTS) | \
	 RESEQ_OPTION(ADAPT))

/* A rule to try on each packet. */
struct probe {
	struct reseq_rule rule;	  /* with no T, B or paths */
	struct reseq_rule reader; /* the same, but it reads all that a packet says */
	struct reseq_rule
		judging; /* the same, but each packet leaves, and none waits at the start */
	struct reseq_options options; /* what a rule for its flows starts from */
	const struct guess *guess;    /* NULL if the user's word is taken for it */
	const struct probe *by_id;    /* the same with "key id", if that could join legs */
	u32 bit;		      /* stands for its parser in a set */
	bool needs_port;	      /* a rule should name its flows' ports */
	bool is_widened; /* its window is wider than the options say, for a slow path */
};

/* Must stay where it is. */
struct detector {
	struct probe probes[MAX_PROBES];
	size_t count;
	const char *chosen; /* the carrier that the user named, if any */

	/* These are tried on no packet. */
	struct probe variants[MAX_PROBES];
	size_t variant_count;
	const struct probe *rist; /* for what was read as RTP; NULL if the user chose */

	/* A bit for each port on which a control packet has revealed the protocol. */
	u64 srt_ports[(U16_MAX + 1) / 64], rist_ports[(U16_MAX + 1) / 64];
	u64 wireguard_ports[(U16_MAX + 1) / 64];
};

struct match {
	const struct probe *probe;
	struct reseq_reading reading; /* by the probe's reader */
	struct reseq_frame frame; /* at the carrier's header; its ports are zero if it has none */

	/* For a carrier with no sure mark */
	bool doubtful;
	bool is_evidence;
	u32 clock; /* stays much the same within a flow */
};

/* All the parsers that accept a packet, whether or not it seems to be theirs. */
struct takers {
	u32 bits;
	u32 ports; /* source << 16 | destination; for MPLS, the label's low half twice */
};

/* A failure is a mistake in @given, whose timeout and buffer are ignored. */
int detector_init(struct detector *detector, const struct reseq_options *given,
		  struct error *error);

/* These two correct a probe by what the capture has shown. This returns false if nothing changes. */
bool detector_allow_lag(struct detector *detector, const struct probe *probe, u64 numbers,
			u64 time);
void detector_set_modulus(struct detector *detector, u64 modulus);

bool probe_matches(const struct detector *detector, const struct probe *probe,
		   const struct captured *packet, struct match *match);

/* Tries the probes in turn, and learns from control packets. */
bool detect(struct detector *detector, const struct captured *packet, struct match *match,
	    struct takers *takers);

static inline bool probe_is(const struct probe *probe, const char *carrier)
{
	return !strcmp(probe->rule.carrier->name, carrier);
}

static inline bool carrier_retransmits(const struct reseq_carrier *carrier)
{
	return carrier->counts_bytes || !strcmp(carrier->name, "srt") ||
	       !strcmp(carrier->name, "rist");
}

static inline bool probe_is_mpls(const struct probe *probe)
{
	return probe_is(probe, "pw") || probe_is(probe, "detnet");
}

static inline bool probe_is_unasked_tcp(const struct probe *probe)
{
	return probe->guess && probe->rule.carrier->counts_bytes;
}

#define FIRST_EPHEMERAL_PORT 32768

/* The port that will be the same next time: the destination, unless that is a client's. */
static inline u16 lasting_port(u32 ports)
{
	u16 source = ports >> 16, destination = ports;

	return destination >= FIRST_EPHEMERAL_PORT && source < FIRST_EPHEMERAL_PORT ? source :
										      destination;
}

/* Whether either of @ports is in the @set. */
static inline bool ports_among(const u64 *set, u32 ports)
{
	return (set[(ports >> 16) / 64] >> (ports >> 16) % 64 |
		set[(u16)ports / 64] >> ports % 64) &
	       1;
}

static inline void port_add(u64 *set, u16 port)
{
	set[port / 64] |= BIT_ULL(port % 64);
}

#endif
