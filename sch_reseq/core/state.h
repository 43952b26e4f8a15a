/* SPDX-License-Identifier: GPL-2.0 */
/* The state of an engine, and what it reports. engine.h has the functions that a host calls. */
#ifndef RESEQ_STATE_H
#define RESEQ_STATE_H

#include "adapt.h"
#include "paths.h"
#include "ready.h"
#include "release.h"
#include "renumber.h"
#include "table.h"
#include "talkers.h"
#include "timers.h"

/*
 * With the first two verdicts the engine keeps the packet. With the others, the host must discard
 * it.
 */
enum reseq_verdict {
	RESEQ_READY,
	RESEQ_HELD,
	RESEQ_DUPLICATE,
	RESEQ_LATE,
	RESEQ_OVERFLOW,
	RESEQ_OVER_LIMIT,
};

struct reseq_totals {
	struct reseq_counters counters;
	u64 path_faults;
	u64 resumptions;
	u64 repeats;
	u64 paced;
	u64 passed;
	u64 table_full;
	u64 late_passed;
	u64 limit_drops;
	u64 other_drops;    /* the host counts its own here too */
	u64 max_timer_late; /* only the host can tell */
	u32 held_packets;
	u32 held_bytes;
	u32 peak_bytes;
};

/* The packets that last stopped waiting: those of one flow, at one moment. */
struct reseq_burst {
	const struct reseq_flow *flow;
	u64 at;
	u32 packets;
};

/* The part of a flow that only some rules need. */
struct reseq_extras {
	bool in_use;
	u64 paced;
	struct reseq_release release;
	struct reseq_list resent; /* see resent.h */
	struct reseq_adapt adapt;
	struct reseq_paths paths;
	union reseq_renumbering renumbering;
};

struct reseq_extras_table {
	struct reseq_estimates estimates;
	struct reseq_extras flows[]; /* by slot */
};

enum reseq_event_type {
	RESEQ_EVENT_HOLD,    /* @packet begins to wait */
	RESEQ_EVENT_PASS,    /* @packet is ready; its control block has the outcome */
	RESEQ_EVENT_DISCARD, /* likewise */
	RESEQ_EVENT_REFUSE,  /* @packet would pass, but "limit" packets are ready already */
	RESEQ_EVENT_GAP,     /* @count numbers below @number are given up */
	RESEQ_EVENT_START,   /* the flow's sequence begins at @number */
	RESEQ_EVENT_RESYNC,  /* it begins again there, and that counts as a restart */
	RESEQ_EVENT_STRAY,   /* the last packet that passed as RESEQ_IS_JUMP was a stray */
};

/* Why packets stop waiting, and why a gap is given up. Only an observer needs to know. */
enum reseq_cause {
	RESEQ_BY_ARRIVAL,
	RESEQ_BY_TIMEOUT,
	RESEQ_BY_PATHS,
	RESEQ_BY_ROOM,
	RESEQ_BY_SENDER,
	RESEQ_BY_RELEASE_TIME,
	RESEQ_BY_FLUSH,
};

struct reseq_event {
	enum reseq_event_type type;
	const struct reseq_flow *flow;
	struct reseq_packet *packet;
	u64 number;
	u64 count;
	u64 now;
};

struct reseq_engine {
	struct reseq_ready ready;
	struct reseq_timers timers;
	struct reseq_table table;
	u32 memory; /* the cost of the packets that have waited and not yet left */
	u32 memory_limit;
	struct reseq_totals totals;
	struct reseq_burst burst;
	u32 scheduled_memory; /* the part of @memory that only waits for its release time */
	struct reseq_packet *discarded;
	struct reseq_extras_table *extras; /* NULL until the host adds it */
	enum reseq_cause cause;		   /* of the events that are being reported */
	/* It hears of each event while the host's reseq_is_observed() is true. */
	void (*observer)(struct reseq_engine *engine, const struct reseq_event *event);
	struct reseq_talker_probe talker_probes[RESEQ_TALKER_PROBES];
};

/* Raises a flow's counter, and the engine's total of it. */
#define flow_count(engine, flow, counter, amount)             \
	do {                                                  \
		u64 amount_ = (amount);                       \
		(flow)->counters.counter += amount_;          \
		(engine)->totals.counters.counter += amount_; \
	} while (0)

/* For a flow of an engine that has extras. */
static inline struct reseq_extras *reseq_extras_of(const struct reseq_engine *engine,
						   const struct reseq_flow *flow)
{
	return &engine->extras->flows[flow - engine->table.flows];
}

/* The place in talker_probes[] of the probe that the flow may borrow. */
static inline u32 reseq_probe_of(const struct reseq_engine *engine, const struct reseq_flow *flow)
{
	return (flow - engine->table.flows) % RESEQ_TALKER_PROBES;
}

/* The flow's T, as it stands. */
static inline u64 reseq_timeout_of(const struct reseq_engine *engine, const struct reseq_flow *flow)
{
	if (unlikely(flow->rule->least_timeout))
		return reseq_extras_of(engine, flow)->adapt.timeout;
	return flow->rule->timeout;
}

#endif
