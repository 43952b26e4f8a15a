// SPDX-License-Identifier: GPL-2.0
/* Packets that have no turn in the order: which of them pass, and where they are counted. */
#include "buffer.h"

bool reseq_was_delivered(struct reseq_flow *flow, u64 behind)
{
	const struct reseq_counters *counters = &flow->counters;

	if (behind <= RESEQ_HISTORY)
		return history_has(&flow->delivered, flow->next - behind);
	if (behind > counters->delivered + counters->lost)
		return false;
	/* Further back it is certain if no number was missed, and likely where copies are usual. */
	return (!counters->lost && !counters->restarts) || reseq_has_copies(flow);
}

static void count_misfit(struct reseq_engine *engine, struct reseq_flow *flow, bool copy,
			 bool passes)
{
	if (!copy) {
		flow_count(engine, flow, late, 1);
		engine->totals.late_passed += passes;
	} else if (passes) {
		flow_count(engine, flow, copies_passed, 1);
		engine->totals.passed++;
	} else {
		flow_count(engine, flow, duplicates, 1);
	}
}

static enum reseq_verdict receive_misfit(struct reseq_engine *engine, struct reseq_flow *flow,
					 struct reseq_packet *packet, bool copy, bool passes)
{
	enum reseq_verdict verdict = copy ? RESEQ_DUPLICATE : RESEQ_LATE;

	passes |= must_keep(flow, packet);
	if (passes)
		verdict = ready_admit(&engine->ready, packet) ? RESEQ_READY : RESEQ_OVER_LIMIT;
	if (verdict == RESEQ_OVER_LIMIT)
		engine->totals.limit_drops++;
	else
		count_misfit(engine, flow, copy, passes);
	reseq_note(packet)->judgement = copy ? RESEQ_COPY : RESEQ_TOO_LATE;
	return verdict;
}

enum reseq_verdict reseq_receive_copy(struct reseq_engine *engine, struct reseq_flow *flow,
				      struct reseq_packet *packet)
{
	return receive_misfit(engine, flow, packet, true, false);
}

enum reseq_verdict reseq_receive_late(struct reseq_engine *engine, struct reseq_flow *flow,
				      struct reseq_packet *packet)
{
	return receive_misfit(engine, flow, packet, false, flow->rule->late_pass);
}

/* Unless it is a copy it passes: it may be another sender's, which "late drop" would mute. */
enum reseq_verdict reseq_receive_straggler(struct reseq_arrival *arrival, bool copy)
{
	enum reseq_verdict verdict =
		receive_misfit(arrival->engine, arrival->flow, arrival->packet, copy, !copy);

	reseq_note(arrival->packet)->judgement = RESEQ_STRAGGLER;
	return verdict;
}

/* The same, for one that has waited aside. */
void reseq_release_straggler(struct reseq_engine *engine, struct reseq_flow *flow,
			     struct reseq_packet *packet, u64 now)
{
	bool copy = reseq_was_delivered(flow, flow->next - held_number(packet));
	bool passes = !copy || must_keep(flow, packet);
	struct reseq_note *note = reseq_note(packet);

	buffer_discharge(engine, flow, 1, reseq_len(packet), now - note->since);
	count_misfit(engine, flow, copy, passes);
	note->judgement = RESEQ_STRAGGLER;
	if (passes) {
		ready_release(&engine->ready, packet);
		return;
	}
	engine->memory -= note->cost;
	packet->right = engine->discarded;
	engine->discarded = packet;
}

/* An outlier is delivered, but does not move N. */
enum reseq_verdict reseq_receive_alone(struct reseq_engine *engine, struct reseq_flow *flow,
				       struct reseq_packet *packet)
{
	bool admitted = ready_admit(&engine->ready, packet);

	reseq_note(packet)->judgement = RESEQ_ALONE;
	if (!admitted) {
		engine->totals.limit_drops++;
		return RESEQ_OVER_LIMIT;
	}
	flow_count(engine, flow, delivered, 1);
	return RESEQ_READY;
}

/* The same, for one that has waited. */
void reseq_release_alone(struct reseq_engine *engine, struct reseq_flow *flow,
			 struct reseq_packet *packet, enum reseq_judgement judgement, u64 now)
{
	buffer_discharge(engine, flow, 1, reseq_len(packet), now - reseq_note(packet)->since);
	flow_count(engine, flow, delivered, 1);
	reseq_note(packet)->judgement = judgement;
	ready_release(&engine->ready, packet);
}
