/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The engine: a re-sequencing buffer for each flow. This is all that a host needs of it.
 *
 * The engine knows numbers, lengths and times, in nanoseconds that never run backwards.
 * The host brings the memory, the clock and the lock. It feeds packets in, takes
 * out those that may leave, and calls reseq_expire() once reseq_deadline() has passed.
 */
#ifndef RESEQ_ENGINE_H
#define RESEQ_ENGINE_H

#include "fast_path.h"

/* @memory is reseq_engine_size(flows) zeroed bytes. The limits start at their defaults. */
size_t reseq_engine_size(u32 flows);
void reseq_engine_init(struct reseq_engine *engine, void *memory, u32 flows);

/*
 * Before it puts a rule in force for which reseq_rule_needs_extras() is true, the host gives
 * the engine reseq_extras_size(flows) more zeroed bytes, once.
 */
size_t reseq_extras_size(u32 flows);
void reseq_engine_add_extras(struct reseq_engine *engine, void *memory);

/* For engines that have the same rules, and extras. @owner must live as long as @engine. */
static inline void reseq_engine_share_peers(struct reseq_engine *engine,
					    const struct reseq_engine *owner)
{
	engine->extras->estimates.peers = owner->extras->estimates.peers;
}

/* For a packet that is not N, and for packet N while the fast path is closed. */
enum reseq_verdict reseq_receive_other(struct reseq_engine *engine, struct reseq_flow *flow,
				       const struct reseq_reading *reading,
				       struct reseq_packet *packet, u64 now);
enum reseq_verdict reseq_receive_next(struct reseq_engine *engine, struct reseq_flow *flow,
				      const struct reseq_reading *reading,
				      struct reseq_packet *packet, u64 now);

/* reseq_arrive() once the flow is known. */
static __always_inline enum reseq_verdict reseq_receive(struct reseq_engine *engine,
							struct reseq_flow *flow,
							const struct reseq_reading *reading,
							struct reseq_packet *packet, u64 now)
{
	if (unlikely(!reseq_is_next(engine, flow, reading)))
		return reseq_receive_other(engine, flow, reading, packet, now);
	if (unlikely(!reseq_fast_path_is_open(flow, now)))
		return reseq_receive_next(engine, flow, reading, packet, now);
	reseq_advance(engine, flow, reading, packet, 1, now);
	return RESEQ_READY;
}

/* reseq_arrive() for a packet of any flow, at any time. */
enum reseq_verdict reseq_look_up(struct reseq_engine *engine, const struct reseq_rule *rule,
				 const struct reseq_reading *reading, struct reseq_packet *packet,
				 u64 now);

/* For a packet that @rule has recognised. */
static __always_inline enum reseq_verdict reseq_arrive(struct reseq_engine *engine,
						       const struct reseq_rule *rule,
						       const struct reseq_reading *reading,
						       struct reseq_packet *packet, u64 now)
{
	struct reseq_flow *flow = engine->table.newest;

	/* Packets come in trains, and this spares them the hash. */
	if (likely(reseq_flow_matches(flow, rule, &reading->key) && now <= engine->timers.earliest))
		return reseq_receive(engine, flow, reading, packet, now);
	return reseq_look_up(engine, rule, reading, packet, now);
}

/*
 * For a batch of @count packets that follow each other, as one @packet. @reading is that of
 * the first. The batch is ready if it is in order and its flow holds nothing. If not, this
 * returns false and has done nothing, and the host gives each packet to reseq_arrive().
 */
bool reseq_arrive_run(struct reseq_engine *engine, const struct reseq_rule *rule,
		      const struct reseq_reading *reading, struct reseq_packet *packet, u32 count,
		      u64 now);

/* Applies the earliest deadline, which must exist. It may make no packet ready. */
void reseq_timeout(struct reseq_engine *engine);

/* Call the first after any change to a rule, and the second before its flows lose their meaning. */
void reseq_retime_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now);
void reseq_forget_rule(struct reseq_engine *engine, const struct reseq_rule *rule, u64 now);

/* Both forget every flow, and make all packets ready: to leave, or to be discarded. */
void reseq_flush(struct reseq_engine *engine, u64 now);
void reseq_purge(struct reseq_engine *engine);

/* The next release time, or the last moment at which a missing packet is still in time. */
static inline u64 reseq_deadline(const struct reseq_engine *engine)
{
	return engine->timers.earliest;
}

static inline void reseq_expire(struct reseq_engine *engine, u64 now)
{
	while (unlikely(reseq_deadline(engine) < now))
		reseq_timeout(engine);
}

/* For a packet that no rule has recognised. Call reseq_expire() first. */
static inline enum reseq_verdict reseq_pass(struct reseq_engine *engine,
					    struct reseq_packet *packet)
{
	if (unlikely(reseq_ready_is_full(&engine->ready))) {
		engine->totals.limit_drops++;
		return RESEQ_OVER_LIMIT;
	}
	reseq_cb(packet)->word = 0;
	reseq_ready_add(&engine->ready, packet);
	engine->totals.passed++;
	return RESEQ_READY;
}

/*
 * Returns a packet that was held, turned out to be a duplicate, and has been counted; or NULL.
 * Any call that takes the time may leave some for the host to discard.
 */
static inline struct reseq_packet *reseq_take_discarded(struct reseq_engine *engine)
{
	struct reseq_packet *packet = engine->discarded;

	if (unlikely(packet))
		engine->discarded = packet->right;
	return packet;
}

static inline struct reseq_packet *reseq_peek(const struct reseq_engine *engine)
{
	return engine->ready.head;
}

static inline struct reseq_packet *reseq_dequeue(struct reseq_engine *engine)
{
	return reseq_peek(engine) ? reseq_ready_take(&engine->ready, &engine->memory) : NULL;
}

static __always_inline bool reseq_dequeue_if_first(struct reseq_engine *engine,
						   const struct reseq_packet *packet)
{
	if (reseq_peek(engine) != packet)
		return false;
	reseq_ready_take(&engine->ready, &engine->memory);
	return true;
}

/* Takes up to @most packets, and returns how many. They stay linked, from reseq_peek() on. */
static inline u32 reseq_dequeue_batch(struct reseq_engine *engine, u32 most)
{
	u32 count = 0;

	while (count < most && reseq_dequeue(engine))
		count++;
	return count;
}

#endif
