/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Stage 6 of engine.c, which alone includes this file. A packet that has its outcome goes
 * through finish(). It leaves at once, or waits for the time that release.c gives it.
 * conclude() then releases what is due, and sets the flow's timer.
 */
#ifndef RESEQ_DEPARTURE_H
#define RESEQ_DEPARTURE_H

#include "outcome.h"
#include "resent.h"
#include "tcp.h"

static __always_inline struct reseq_release *release_of(const struct reseq_engine *engine,
							const struct reseq_flow *flow)
{
	return &reseq_extras_of(engine, flow)->release;
}

static enum reseq_verdict spend_and_depart(struct reseq_engine *engine, struct reseq_flow *flow,
					   struct reseq_packet *packet, u64 now)
{
	if (flow->rule->rate)
		reseq_release_spend(release_of(engine, flow), flow->rule, packet, now);
	return depart(engine, flow, packet, now);
}

/* Lets the first packet that waits for its release time leave, and returns it. */
static struct reseq_packet *release_first(struct reseq_engine *engine, struct reseq_flow *flow,
					  u64 now)
{
	struct reseq_packet *packet = reseq_release_take(release_of(engine, flow), flow->rule);

	engine->scheduled_memory -= reseq_cost(packet);
	spend_and_depart(engine, flow, packet, now);
	return packet;
}

static noinline void release_due(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	engine->cause = RESEQ_BY_RELEASE_TIME;
	while (reseq_release_time(release_of(engine, flow), flow->rule) <= now)
		release_first(engine, flow, now);
}

static bool has_scheduled(const struct reseq_engine *engine, const struct reseq_flow *flow)
{
	return engine->scheduled_memory && reseq_extras_of(engine, flow)->in_use &&
	       release_of(engine, flow)->queue.first;
}

static void release_all(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	while (has_scheduled(engine, flow))
		release_first(engine, flow, now);
}

/* The timer */

/* The first packet that waits outside the buffer: on probation, or as a retransmission. */
static __always_inline struct reseq_packet *first_outside(const struct reseq_engine *engine,
							  const struct reseq_flow *flow)
{
	if (unlikely(reseq_is_tcp(flow)))
		return reseq_extras_of(engine, flow)->resent.first;
	return flow->sequence.probation;
}

static __always_inline u64 due(struct reseq_packet *held, u64 timeout)
{
	return held ? reseq_due(held, timeout) : RESEQ_NEVER;
}

static void set_timer(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	u64 timeout, deadline;

	if (!flow->held_packets) {
		if (flow->timer)
			reseq_timer_stop(&engine->timers, flow);
		return;
	}
	timeout = reseq_timeout_of(engine, flow);
	deadline = min(due(flow->buffer.held, timeout), due(first_outside(engine, flow), timeout));
	if (unlikely(flow->rule->times_release))
		deadline = min(deadline, reseq_release_time(release_of(engine, flow), flow->rule));
	/* T may just have fallen, and a timeout must not run in the past. */
	deadline = max(deadline, now);
	if (!flow->timer || deadline != flow->deadline)
		reseq_timer_set(&engine->timers, flow, deadline);
}

static __always_inline void conclude(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	if (unlikely(flow->rule->times_release))
		release_due(engine, flow, now);
	set_timer(engine, flow, now);
	if (unlikely(reseq_is_tcp(flow)) && !flow->held_packets && reseq_tcp_has_ended(flow))
		reseq_table_remove(&engine->table, flow);
}

/* Making room. Waiting for a release time is never worth a discard, so such packets yield. */

/* Some flow must have a packet that waits for its release time. It is likely to be due soon. */
static struct reseq_flow *find_scheduled(struct reseq_engine *engine)
{
	const u16 *slot = &engine->timers.heap[1];

	while (!has_scheduled(engine, &engine->table.flows[*slot]))
		slot++;
	return &engine->table.flows[*slot];
}

static noinline bool fits_without_scheduled(const struct reseq_engine *engine,
					    const struct reseq_flow *flow,
					    struct reseq_packet *packet)
{
	u32 memory = reseq_ready_is_full(&engine->ready) ? 0 : engine->scheduled_memory;
	u32 packets = 0, bytes = 0;

	if (has_scheduled(engine, flow)) {
		packets = release_of(engine, flow)->packets;
		bytes = release_of(engine, flow)->bytes;
	}
	return has_buffer_room(flow, packet, packets, bytes) && has_memory(engine, packet, memory);
}

/* Whether the flow may hold @packet. */
static __always_inline bool has_room(const struct reseq_engine *engine,
				     const struct reseq_flow *flow, struct reseq_packet *packet)
{
	if (unlikely(engine->scheduled_memory))
		return fits_without_scheduled(engine, flow, packet);
	return has_buffer_room(flow, packet, 0, 0) && has_memory(engine, packet, 0);
}

/* Lets packets leave early, until there is the room for @packet that has_room() has promised. */
static noinline void release_early(struct reseq_engine *engine, struct reseq_flow *flow,
				   struct reseq_packet *packet, u64 now)
{
	while (!has_memory(engine, packet, 0) && engine->scheduled_memory) {
		struct reseq_flow *other =
			has_scheduled(engine, flow) ? flow : find_scheduled(engine);

		reseq_ready_uncharge(&engine->ready, release_first(engine, other, now),
				     &engine->memory);
		if (other != flow)
			set_timer(engine, other, now);
	}
	while (!has_buffer_room(flow, packet, 0, 0) && has_scheduled(engine, flow))
		release_first(engine, flow, now);
}

/* For an arrival that waits for another packet. */
static __always_inline enum reseq_verdict hold(struct reseq_engine *engine, struct reseq_flow *flow,
					       struct reseq_packet *packet, u64 now)
{
	if (unlikely(engine->scheduled_memory))
		release_early(engine, flow, packet, now);
	charge(engine, flow, packet, now);
	flow_count(engine, flow, reordered, 1);
	return RESEQ_HELD;
}

/* Finishing */

static noinline enum reseq_verdict finish_in_time(struct reseq_engine *engine,
						  struct reseq_flow *flow,
						  struct reseq_packet *packet, u64 now)
{
	struct reseq_extras *extras = reseq_extras_of(engine, flow);
	struct reseq_packet *held = flow->buffer.held;
	struct reseq_cb *cb = reseq_cb(packet);

	if (verdict_on(flow, packet) != RESEQ_READY ||
	    (!cb->charged && reseq_ready_is_full(&engine->ready)))
		return depart(engine, flow, packet, now);
	/* These have already waited for T, on probation, and are no part of the flow's order. */
	if (cb->outcome == RESEQ_IS_STRAY || cb->outcome == RESEQ_IS_STALE)
		return spend_and_depart(engine, flow, packet, now);
	/* A late packet goes before the held ones, so it is due no later than they are. */
	if (!cb->charged && held && reseq_cb(held)->since < cb->since)
		cb->since = reseq_cb(held)->since;

	if (extras->adapt.least_hold)
		reseq_set_not_before(packet, max(reseq_not_before(packet),
						 cb->since + extras->adapt.least_hold));

	if (!reseq_release_schedule(&extras->release, flow->rule, packet, now))
		return spend_and_depart(engine, flow, packet, now);
	if (!cb->charged) {
		enum reseq_cause cause = engine->cause;

		if (!has_room(engine, flow, packet)) {
			release_all(engine, flow, now);
			return spend_and_depart(engine, flow, packet, now);
		}
		release_early(engine, flow, packet, now);
		engine->cause = RESEQ_BY_RELEASE_TIME;
		charge(engine, flow, packet, now);
		engine->cause = cause;
	}
	reseq_release_add(&extras->release, packet);
	engine->scheduled_memory += reseq_cost(packet);
	extras->paced++;
	engine->totals.paced++;
	return RESEQ_HELD;
}

/* Finishes the retransmissions that were sent before @segment, or all if that is NULL. */
static void finish_resent(struct reseq_engine *engine, struct reseq_flow *flow,
			  struct reseq_packet *segment, u64 now)
{
	struct reseq_list *resent = &reseq_extras_of(engine, flow)->resent;

	while (resent->first && (!segment || reseq_sent_before(resent->first, segment)))
		finish_in_time(engine, flow, reseq_list_take(resent), now);
}

static noinline enum reseq_verdict finish_in_turn(struct reseq_engine *engine,
						  struct reseq_flow *flow,
						  struct reseq_packet *packet, u64 now)
{
	if (reseq_is_tcp(flow) && reseq_cb(packet)->outcome == RESEQ_IS_IN_ORDER) {
		finish_resent(engine, flow, packet, now);
		reseq_tcp_note_departure(flow, reseq_cb_tail(packet)->stamp);
	}
	return finish_in_time(engine, flow, packet, now);
}

/* For a packet that has its outcome. */
static __always_inline enum reseq_verdict finish(struct reseq_engine *engine,
						 struct reseq_flow *flow,
						 struct reseq_packet *packet, u64 now)
{
	if (unlikely(flow->rule->times_release))
		return finish_in_turn(engine, flow, packet, now);
	return depart(engine, flow, packet, now);
}

#endif
