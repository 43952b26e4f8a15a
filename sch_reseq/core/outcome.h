/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The bookkeeping of engine.c, for its own use. A packet that waits is charged
 * to its flow's B and to memory_limit. Every packet leaves its flow through depart(), which
 * decides whether it passes and puts it in exactly one counter.
 */
#ifndef RESEQ_OUTCOME_H
#define RESEQ_OUTCOME_H

#include "state.h"

#define flow_raise(engine, flow, counter, value)                            \
	do {                                                                \
		u64 value_ = (value);                                       \
		if (unlikely(value_ > (flow)->counters.counter)) {          \
			(flow)->counters.counter = value_;                  \
			if (value_ > (engine)->totals.counters.counter)     \
				(engine)->totals.counters.counter = value_; \
		}                                                           \
	} while (0)

/* Takes the fields of a struct reseq_event. As a macro, it builds none unless it is observed. */
#define report(engine, ...)                                                               \
	do {                                                                              \
		if (reseq_is_observed(engine))                                            \
			(engine)->observer(engine, &(struct reseq_event){ __VA_ARGS__ }); \
	} while (0)

/* Whether @packet is within B and "packets", once so many @packets and @bytes have left. */
static __always_inline bool has_buffer_room(const struct reseq_flow *flow,
					    struct reseq_packet *packet, u32 packets, u32 bytes)
{
	return (u64)flow->held_bytes - bytes + reseq_len(packet) <= flow->rule->buffer &&
	       flow->held_packets - packets < flow->rule->packets;
}

/* Whether it is within memory_limit, once so much @memory is free again. */
static __always_inline bool has_memory(const struct reseq_engine *engine,
				       struct reseq_packet *packet, u32 memory)
{
	return (u64)engine->memory - memory + reseq_cost(packet) <= engine->memory_limit;
}

static __always_inline void charge(struct reseq_engine *engine, struct reseq_flow *flow,
				   struct reseq_packet *packet, u64 now)
{
	struct reseq_totals *totals = &engine->totals;

	reseq_cb(packet)->charged = true;
	engine->memory += reseq_cost(packet);
	flow->held_packets++;
	flow->held_bytes += reseq_len(packet);
	flow->peak_bytes = max(flow->peak_bytes, flow->held_bytes);
	totals->held_packets++;
	totals->held_bytes += reseq_len(packet);
	totals->peak_bytes = max(totals->peak_bytes, totals->held_bytes);
	report(engine, RESEQ_EVENT_HOLD, flow, packet, .now = now);
}

static __always_inline void count_burst(struct reseq_engine *engine, struct reseq_flow *flow,
					u32 packets, u64 now)
{
	struct reseq_burst *burst = &engine->burst;

	if (burst->at != now || burst->flow != flow)
		*burst = (struct reseq_burst){ .flow = flow, .at = now };
	burst->packets += packets;
	flow_raise(engine, flow, max_burst, burst->packets & RESEQ_MAX_BURST);
}

/* The packets' memory stays charged until the host takes them. */
static __always_inline void discharge(struct reseq_engine *engine, struct reseq_flow *flow,
				      u32 packets, u32 bytes, u64 waited)
{
	flow->held_packets -= packets;
	flow->held_bytes -= bytes;
	engine->totals.held_packets -= packets;
	engine->totals.held_bytes -= bytes;
	flow_raise(engine, flow, max_hold, waited);
}

static bool must_keep(const struct reseq_flow *flow, struct reseq_packet *packet)
{
	return flow->rule->never_drop || reseq_cb(packet)->keep;
}

static __always_inline enum reseq_verdict verdict_on(const struct reseq_flow *flow,
						     struct reseq_packet *packet)
{
	switch (reseq_cb(packet)->outcome) {
	case RESEQ_IS_DUPLICATE:
		return must_keep(flow, packet) ? RESEQ_READY : RESEQ_DUPLICATE;
	case RESEQ_IS_LATE:
		return must_keep(flow, packet) || flow->rule->late_pass ? RESEQ_READY : RESEQ_LATE;
	case RESEQ_IS_REPEAT:
		return RESEQ_DUPLICATE;
	case RESEQ_IS_OVERFLOW:
		return RESEQ_OVERFLOW;
	default:
		return RESEQ_READY;
	}
}

static __always_inline void count_outcome(struct reseq_engine *engine, struct reseq_flow *flow,
					  enum reseq_outcome outcome, bool passes)
{
	switch (outcome) {
	case RESEQ_IS_STRAY:
		flow_count(engine, flow, strays, 1);
		flow_count(engine, flow, delivered, 1);
		break;
	case RESEQ_IS_IN_ORDER:
	case RESEQ_IS_JUMP:
		flow_count(engine, flow, delivered, 1);
		break;
	case RESEQ_IS_DUPLICATE:
		flow_count(engine, flow, duplicates, !passes);
		flow_count(engine, flow, copies_passed, passes);
		engine->totals.passed += passes;
		break;
	case RESEQ_IS_LATE:
	case RESEQ_IS_STALE:
		flow_count(engine, flow, late, 1);
		engine->totals.late_passed += passes;
		break;
	case RESEQ_IS_OVERFLOW:
		flow_count(engine, flow, overflows, 1);
		break;
	case RESEQ_IS_UNSEQUENCED:
		flow_count(engine, flow, unnumbered, 1);
		engine->totals.passed++;
		break;
	case RESEQ_IS_REPEAT:
		/* The guesses about senders go by the flow's duplicates, and must not see these. */
		reseq_extras_of(engine, flow)->paths.repeats++;
		engine->totals.repeats++;
		break;
	case RESEQ_IS_BYPASS:
		engine->totals.passed++;
		break;
	}
}

/* Counts the packet by its outcome, and makes it ready unless the rule discards it. */
static enum reseq_verdict depart(struct reseq_engine *engine, struct reseq_flow *flow,
				 struct reseq_packet *packet, u64 now)
{
	enum reseq_verdict verdict = verdict_on(flow, packet);
	bool passes = verdict == RESEQ_READY;

	if (reseq_cb(packet)->charged) {
		discharge(engine, flow, 1, reseq_len(packet), now - reseq_cb(packet)->since);
		if (likely(passes)) {
			reseq_ready_add_released(&engine->ready, packet, packet, 1);
			count_burst(engine, flow, 1, now);
		} else {
			reseq_cb(packet)->charged = false;
			engine->memory -= reseq_cost(packet);
			packet->right = engine->discarded;
			engine->discarded = packet;
		}
	} else if (passes) {
		if (unlikely(reseq_ready_is_full(&engine->ready))) {
			engine->totals.limit_drops++;
			report(engine, RESEQ_EVENT_REFUSE, flow, packet, .now = now);
			return RESEQ_OVER_LIMIT;
		}
		reseq_ready_add(&engine->ready, packet);
	}
	count_outcome(engine, flow, reseq_cb(packet)->outcome, passes);
	report(engine, passes ? RESEQ_EVENT_PASS : RESEQ_EVENT_DISCARD, flow, packet, .now = now);
	return verdict;
}

/* depart() for all of a @run from the buffer. It does nothing unless each packet is in order. */
static __always_inline bool depart_together(struct reseq_engine *engine, struct reseq_flow *flow,
					    const struct reseq_list *run, u64 now)
{
	u32 packets = 0, bytes = 0;

	for (struct reseq_packet *packet = run->first; packet; packet = packet->right) {
		if (unlikely(reseq_cb(packet)->outcome != RESEQ_IS_IN_ORDER))
			return false;
		packets++;
		bytes += reseq_len(packet);
	}
	discharge(engine, flow, packets, bytes, now - reseq_cb(run->first)->since);
	reseq_ready_add_released(&engine->ready, run->first, run->last, packets);
	count_burst(engine, flow, packets, now);
	flow_count(engine, flow, delivered, packets);
	return true;
}

#endif
