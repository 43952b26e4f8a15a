// SPDX-License-Identifier: GPL-2.0
/*
 * Algorithms 1 and 2 of Mohammadpour and Le Boudec, "On Packet Reordering in
 * Time-Sensitive Networks": see receive() and reseq_timeout().
 *
 * The paper starts a timer for each packet. But a packet leaves no later than any
 * higher number, so by Theorem 1 its time is up T after the first arrival of it or
 * a higher number. Each held packet notes that arrival. The lowest has the earliest,
 * and one timer for the flow is enough.
 */
#include "engine.h"

#include "held.h"

#define count(engine, flow, counter, amount)                   \
	do {                                                   \
		(flow)->counters.counter += (amount);          \
		(engine)->totals.counters.counter += (amount); \
	} while (0)

static void note_rto(struct reseq_engine *engine, struct reseq_flow *flow, u64 rto)
{
	if (rto <= flow->counters.max_rto)
		return;
	flow->counters.max_rto = rto;
	engine->totals.counters.max_rto = max(engine->totals.counters.max_rto, rto);
}

static void note_hold(struct reseq_engine *engine, struct reseq_flow *flow, u64 hold)
{
	if (hold <= flow->counters.max_hold)
		return;
	flow->counters.max_hold = hold;
	engine->totals.counters.max_hold = max(engine->totals.counters.max_hold, hold);
}

static u64 held_since(const struct reseq_flow *flow)
{
	return reseq_note(flow->held)->since;
}

static bool is_idle(const struct reseq_flow *flow, u64 now)
{
	return now - flow->accepted_at >= flow->rule->idle;
}

static void update_timer(struct reseq_engine *engine, struct reseq_flow *flow)
{
	if (flow->held)
		reseq_timer_set(&engine->timers, flow, held_since(flow) + flow->rule->timeout);
	else
		reseq_timer_stop(&engine->timers, flow);
}

/* Gives up the numbers from N to just before @number. */
static void skip_to(struct reseq_engine *engine, struct reseq_flow *flow, u64 number)
{
	if (!flow->starting) {
		count(engine, flow, lost, number - flow->next);
		history_skip(&flow->delivered, flow->next, number - flow->next);
	}
	flow->starting = false;
	flow->next = number;
}

/* The paper's CHECK_BUFFER, for a flow that holds something. The caller sees to the timer. */
static void release_run(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	u32 packets = 0, bytes = 0;

	if (held_number(flow->held) != flow->next)
		return;
	note_hold(engine, flow, now - held_since(flow));
	do {
		struct reseq_packet *packet = held_take_lowest(&flow->held);

		history_add(&flow->delivered, flow->next++);
		ready_release(&engine->ready, packet);
		packets++;
		bytes += reseq_len(packet);
	} while (flow->held && held_number(flow->held) == flow->next);

	count(engine, flow, delivered, packets);
	flow->held_packets -= packets;
	flow->held_bytes -= bytes;
	engine->totals.held_packets -= packets;
	engine->totals.held_bytes -= bytes;
}

static void give_up_lowest_gap(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	skip_to(engine, flow, held_number(flow->held));
	release_run(engine, flow, now);
}

static void release_all(struct reseq_engine *engine, struct reseq_flow *flow, u64 now)
{
	if (!flow->held)
		return;
	while (flow->held)
		give_up_lowest_gap(engine, flow, now);
	update_timer(engine, flow);
}

/* Algorithm 2. It runs as of the deadline, so that a late timer changes no result. */
void reseq_timeout(struct reseq_engine *engine)
{
	struct reseq_flow *flow = reseq_timer_first(&engine->timers);
	u64 since = held_since(flow), lost = flow->counters.lost;

	do
		give_up_lowest_gap(engine, flow, flow->deadline);
	while (flow->held && held_since(flow) == since);
	/* The wait at the start may end with nothing missing. */
	if (flow->counters.lost != lost)
		count(engine, flow, timeouts, 1);
	update_timer(engine, flow);
}

/* Returns @verdict, so that deliver() ends with this call and needs no stack frame. */
static noinline enum reseq_verdict close_gap(struct reseq_engine *engine, struct reseq_flow *flow,
					     u64 now, enum reseq_verdict verdict)
{
	note_rto(engine, flow, now - held_since(flow));
	if (held_number(flow->held) == flow->next) {
		release_run(engine, flow, now);
		update_timer(engine, flow);
	}
	return verdict;
}

static __always_inline enum reseq_verdict advance(struct reseq_engine *engine,
						  struct reseq_flow *flow, u64 now,
						  enum reseq_verdict verdict)
{
	history_add(&flow->delivered, flow->next++);
	flow->accepted_at = now;
	return unlikely(flow->held) ? close_gap(engine, flow, now, verdict) : verdict;
}

/* Packet N. If the limit drops it, N still moves on: the others need not wait for it. */
static __always_inline enum reseq_verdict deliver(struct reseq_engine *engine,
						  struct reseq_flow *flow,
						  struct reseq_packet *packet, u64 now)
{
	if (unlikely(!ready_admit(&engine->ready, packet))) {
		engine->totals.limit_drops++;
		return advance(engine, flow, now, RESEQ_OVER_LIMIT);
	}
	count(engine, flow, delivered, 1);
	return advance(engine, flow, now, RESEQ_READY);
}

static enum reseq_verdict discard_duplicate(struct reseq_engine *engine, struct reseq_flow *flow)
{
	count(engine, flow, duplicates, 1);
	return RESEQ_DUPLICATE;
}

static __always_inline bool fits(const struct reseq_engine *engine, const struct reseq_flow *flow,
				 struct reseq_packet *packet)
{
	return (u64)flow->held_bytes + reseq_len(packet) <= flow->rule->buffer &&
	       flow->held_packets < flow->rule->packets &&
	       (u64)engine->memory + reseq_note(packet)->cost <= engine->memory_limit;
}

static __always_inline enum reseq_verdict hold(struct reseq_engine *engine, struct reseq_flow *flow,
					       struct reseq_packet *packet, u64 now)
{
	struct reseq_packet *above = held_insert(&flow->held, packet);
	struct reseq_totals *totals = &engine->totals;

	if (!above)
		return discard_duplicate(engine, flow);
	if (above == packet) {
		reseq_note(packet)->since = now;
	} else {
		reseq_note(packet)->since = reseq_note(above)->since;
		note_rto(engine, flow, now - reseq_note(above)->since);
	}

	count(engine, flow, reordered, 1);
	flow->accepted_at = now;
	flow->held_bytes += reseq_len(packet);
	if (flow->held_bytes > flow->peak_bytes)
		flow->peak_bytes = flow->held_bytes;
	totals->held_packets++;
	totals->held_bytes += reseq_len(packet);
	totals->peak_bytes = max(totals->peak_bytes, totals->held_bytes);
	engine->memory += reseq_note(packet)->cost;
	if (!flow->held_packets++)
		reseq_timer_set(&engine->timers, flow, now + flow->rule->timeout);
	return RESEQ_HELD;
}

static noinline enum reseq_verdict overflow(struct reseq_engine *engine, struct reseq_flow *flow,
					    struct reseq_packet *packet, u64 now)
{
	/* With nothing held there is no timer, and only this can end the gap. */
	bool stuck = !flow->held && (flow->starting || is_idle(flow, now));
	u64 number = held_number(packet);

	if (reseq_held_contains(flow->held, number))
		return discard_duplicate(engine, flow);
	if (!flow->rule->overflow_flush && !stuck) {
		count(engine, flow, overflows, 1);
		return RESEQ_OVERFLOW;
	}
	while (flow->held && reseq_before(held_number(flow->held), number)) {
		give_up_lowest_gap(engine, flow, now);
		update_timer(engine, flow);
		if (number != flow->next && fits(engine, flow, packet))
			return hold(engine, flow, packet, now);
	}
	skip_to(engine, flow, number);
	return deliver(engine, flow, packet, now);
}

static enum reseq_verdict receive_ahead(struct reseq_engine *engine, struct reseq_flow *flow,
					struct reseq_packet *packet, u64 number, u64 now)
{
	reseq_note(packet)->number = number;
	if (unlikely(!fits(engine, flow, packet)))
		return overflow(engine, flow, packet, now);
	return hold(engine, flow, packet, now);
}

static bool was_delivered(struct reseq_flow *flow, u64 behind)
{
	if (behind <= RESEQ_HISTORY)
		return history_has(&flow->delivered, flow->next - behind);
	/* Further back, it is certain only of a flow that never missed a number. */
	return !flow->counters.lost && !flow->counters.restarts &&
	       behind <= flow->counters.delivered;
}

static enum reseq_verdict receive_behind(struct reseq_engine *engine, struct reseq_flow *flow,
					 struct reseq_packet *packet, u64 behind)
{
	if (was_delivered(flow, behind))
		return discard_duplicate(engine, flow);
	if (flow->rule->late_pass && !ready_admit(&engine->ready, packet)) {
		engine->totals.limit_drops++;
		return RESEQ_OVER_LIMIT;
	}
	count(engine, flow, late, 1);
	if (!flow->rule->late_pass)
		return RESEQ_LATE;
	engine->totals.late_passed++;
	if (behind <= RESEQ_HISTORY)
		history_add(&flow->delivered, flow->next - behind);
	return RESEQ_READY;
}

/* The first packet of a flow, or of its new life. */
static noinline enum reseq_verdict start(struct reseq_engine *engine, struct reseq_flow *flow,
					 struct reseq_packet *packet, u64 number, u64 now)
{
	const struct reseq_rule *rule = flow->rule;
	u64 ahead = 0;

	flow->starting = rule->start == TC_RESEQ_START_WAIT;
	if (rule->start == TC_RESEQ_START_NUMBER) {
		ahead = reseq_distance(rule, rule->start_number, number);
		if (ahead && !reseq_is_ahead(rule, ahead)) {
			flow->starting = true;
			ahead = 0;
		}
	}
	/* A lap on, so that the numbers just before it have the right remainder too. */
	number += rule->modulus;
	flow->next = number - ahead;
	flow->accepted_at = now;
	if (ahead || flow->starting)
		return receive_ahead(engine, flow, packet, number, now);
	return deliver(engine, flow, packet, now);
}

/* A number behind N is a straggler, unless the sender has begun anew. */
static noinline enum reseq_verdict receive_lower(struct reseq_engine *engine,
						 struct reseq_flow *flow,
						 struct reseq_packet *packet, u64 number, u64 ahead,
						 u64 now)
{
	u64 behind = flow->rule->max_number - ahead + 1;

	if (behind <= flow->rule->window) {
		if (flow->starting)
			return receive_ahead(engine, flow, packet, flow->next - behind, now);
		if (!is_idle(flow, now))
			return receive_behind(engine, flow, packet, behind);
	}
	release_all(engine, flow, now);
	count(engine, flow, restarts, 1);
	memset(&flow->delivered, 0, sizeof(flow->delivered));
	return start(engine, flow, packet, number, now);
}

/* Algorithm 1. */
static __always_inline enum reseq_verdict receive(struct reseq_engine *engine,
						  struct reseq_flow *flow,
						  struct reseq_packet *packet, u64 number, u64 now)
{
	u64 ahead = reseq_distance(flow->rule, flow->next, number);

	if (likely(!ahead && !flow->starting))
		return deliver(engine, flow, packet, now);
	if (!ahead || reseq_is_ahead(flow->rule, ahead))
		return receive_ahead(engine, flow, packet, flow->next + ahead, now);
	return receive_lower(engine, flow, packet, number, ahead, now);
}

static noinline enum reseq_verdict receive_new(struct reseq_engine *engine,
					       const struct reseq_rule *rule,
					       const struct reseq_reading *reading,
					       struct reseq_packet *packet, u64 now)
{
	struct reseq_flow *flow = reseq_table_add(&engine->table, rule, &reading->key, now);

	if (flow)
		return start(engine, flow, packet, reading->number, now);
	if (reseq_pass(engine, packet) != RESEQ_READY)
		return RESEQ_OVER_LIMIT;
	engine->totals.table_full++;
	return RESEQ_READY;
}

static noinline enum reseq_verdict look_up(struct reseq_engine *engine,
					   const struct reseq_rule *rule,
					   const struct reseq_reading *reading,
					   struct reseq_packet *packet, u64 now)
{
	struct reseq_flow *flow;

	reseq_expire(engine, now);
	flow = reseq_table_find(&engine->table, rule, &reading->key);
	if (unlikely(!flow))
		return receive_new(engine, rule, reading, packet, now);
	return receive(engine, flow, packet, reading->number, now);
}

enum reseq_verdict reseq_arrive(struct reseq_engine *engine, const struct reseq_rule *rule,
				const struct reseq_reading *reading, struct reseq_packet *packet,
				u32 cost, u64 now)
{
	struct reseq_flow *flow = engine->table.newest;

	reseq_note(packet)->cost = cost;
	/* Packets come in trains, and this spares them the hash. */
	if (likely(flow_matches(flow, rule, &reading->key) && now <= reseq_deadline(engine)))
		return receive(engine, flow, packet, reading->number, now);
	return look_up(engine, rule, reading, packet, now);
}

void reseq_retime_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];

		if (flow->rule == rule && flow->held)
			update_timer(engine, flow);
	}
	reseq_expire(engine, now);
}

void reseq_forget_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now)
{
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];

		if (flow->rule == rule) {
			release_all(engine, flow, now);
			reseq_table_remove(&engine->table, flow);
		}
	}
}

void reseq_purge(struct reseq_engine *engine)
{
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		struct reseq_flow *flow = &engine->table.flows[slot];

		while (flow->held)
			ready_release(&engine->ready, held_take_lowest(&flow->held));
		if (flow->timer)
			reseq_timer_stop(&engine->timers, flow);
		if (flow->rule)
			reseq_table_remove(&engine->table, flow);
	}
	engine->totals.other_drops += engine->totals.held_packets;
	engine->totals.held_packets = 0;
	engine->totals.held_bytes = 0;
}

/* A flow, its place in the heap and two hash buckets, for each slot. */
size_t reseq_engine_size(u32 flows)
{
	return (flows + 1) * (sizeof(struct reseq_flow) + 3 * sizeof(u16));
}

void reseq_engine_init(struct reseq_engine *engine, void *memory, u32 flows)
{
	struct reseq_flow *slots = memory;
	u16 *heap = (u16 *)(slots + flows + 1);

	*engine = (struct reseq_engine){
		.ready = { .tail = &engine->ready.head, .limit = RESEQ_DEFAULT_LIMIT },
		.timers = { .earliest = RESEQ_NEVER, .flows = slots, .heap = heap },
		.table = { .flows = slots,
			   .newest = slots,
			   .buckets = heap + flows + 1,
			   .bucket_count = 2 * flows,
			   .size = flows },
		.memory_limit = RESEQ_DEFAULT_MEMORY_LIMIT,
	};
	reseq_secret_init(&engine->table.secret);
}

size_t reseq_paths_size(u32 flows)
{
	return flows;
}

void reseq_engine_add_paths(struct reseq_engine *engine, void *memory)
{
	engine->paths = memory;
}
