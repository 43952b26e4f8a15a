// SPDX-License-Identifier: GPL-2.0
#include "analysis/flow.h"

#include <stdlib.h>

#include <math.h>

/* This many duplicates in a row show that the paths are redundant. */
#define REDUNDANT_RUN 16
/* In a note: it was a retransmission that came first. */
#define RESENT_LEG U32_MAX

void flow_begin(struct flow *flow, struct reordering_memory *memory, u8 *path_of_leg)
{
	flow->first_time = U64_MAX;
	flow->min_size = U32_MAX;
	for (u32 i = 0; i < flow->leg_count; i++) {
		flow->first_time = min(flow->first_time, flow->legs[i]->first_time);
		flow->last_time = max(flow->last_time, flow->legs[i]->last_time);
		flow->packets += flow->legs[i]->packets;
		flow->bytes += flow->legs[i]->bytes;
	}
	flow->order = (struct reordering){ &flow->name.probe->rule, memory, flow->index,
					   .resending.round_trip = flow->legs[0]->round_trip };
	paths_init(&flow->paths, flow->legs, flow->leg_count, path_of_leg);
}

/* It leaves out the first packet, since n packets span n - 1 intervals. */
static u64 mean_rate(const struct flow *flow, u32 first_size)
{
	u64 duration = flow->last_time - flow->first_time;
	double bytes = flow->bytes - first_size;

	return duration ? fmin(ceil(bytes * NSEC_PER_SEC / duration), BIT_ULL(62)) : 0;
}

/* The burst is the highest that a bucket gets which leaks at the flow's rate. */
static void fill_bucket(struct flow *flow, const struct arrival *arrival)
{
	u64 elapsed = arrival->time - flow->level_time, ns = elapsed % NSEC_PER_SEC;
	u64 billionths = flow->rate % NSEC_PER_SEC * ns + flow->level_fraction;
	u64 leaked = flow->rate * (elapsed / NSEC_PER_SEC) + flow->rate / NSEC_PER_SEC * ns +
		     billionths / NSEC_PER_SEC;

	/* The level is rounded up, and the fraction is what has leaked of its last byte. */
	flow->level_fraction = leaked < flow->level ? billionths % NSEC_PER_SEC : 0;
	flow->level = (leaked < flow->level ? flow->level - leaked : 0) + arrival->size;
	flow->level_time = arrival->time;
	flow->burst = max(flow->burst, flow->level);
}

static void note_first(struct flow *flow, const struct leg *leg, const struct arrival *arrival,
		       const struct finding *finding)
{
	struct packet_note *note =
		recent_add(&flow->order.memory->recent, flow->index, finding->number);

	note->leg = finding->kind == ARRIVAL_RESENT ? RESENT_LEG : leg->index;
	note->since = arrival->time - finding->lateness;
	note->content = arrival->content;
	note->bytes_before = flow->first_bytes;
	flow->first_bytes += arrival->size;
}

/*
 * Notes how long the flow would have waited for this copy if the first had been lost, and how much
 * it would have held meanwhile.
 */
static void count_copy(struct flow *flow, const struct leg *leg, const struct arrival *arrival,
		       const struct packet_note *first, struct finding *finding)
{
	struct copies *copies = first->leg == leg->index ? &flow->on_same_leg : &flow->redundant;

	finding->lag = arrival->time - first->since;
	copies->count++;
	copies->wait = max(copies->wait, finding->lag);
	copies->bytes = max(copies->bytes, flow->first_bytes - first->bytes_before);
	flow->copies_in_row = finding->number == flow->copy_end ? flow->copies_in_row + 1 : 1;
	flow->most_copies_in_row = max(flow->most_copies_in_row, flow->copies_in_row);
	flow->copy_end = finding->number + arrival->span;
}

static void compare_with_first(struct flow *flow, const struct leg *leg,
			       const struct arrival *arrival, struct finding *finding)
{
	struct packet_note *first =
		recent_find(&flow->order.memory->recent, flow->index, finding->number);

	finding->is_copy = !first || same_content(first->content, arrival->content);
	if (!first || !finding->is_copy || finding->kind == ARRIVAL_RESENT)
		return;
	if (first->leg != RESENT_LEG) {
		count_copy(flow, leg, arrival, first, finding);
		return;
	}
	/* The sender gave this one up for lost while it was still on a slow path. */
	first->leg = leg->index;
	reordering_recount(&flow->order, arrival, first->since, finding);
}

void flow_add(struct flow *flow, const struct leg *leg, const u8 *path_of_leg,
	      const struct arrival *arrival, struct finding *finding)
{
	if (!flow->order.packets)
		flow->rate = mean_rate(flow, arrival->size);
	flow->min_size = min(flow->min_size, arrival->size);
	flow->max_size = max(flow->max_size, arrival->size);
	fill_bucket(flow, arrival);
	*finding = reordering_add(&flow->order, arrival);
	if (finding->kind != ARRIVAL_ASIDE && !flow->order.rule->carrier->counts_bytes) {
		if (finding->was_seen)
			compare_with_first(flow, leg, arrival, finding);
		else if (!finding->is_partial)
			note_first(flow, leg, arrival, finding);
	}
	finding->path = paths_add(&flow->paths, path_of_leg[leg->index], arrival, finding);
}

void flow_finish(struct flow *flow)
{
	const struct copies *alike = &flow->on_same_leg;
	struct copies *redundant = &flow->redundant;
	u64 firsts = flow->order.packets - flow->order.duplicates;

	reordering_finish(&flow->order);
	/* Legs need not differ in anything that a capture shows. */
	if (2 * alike->count > firsts || flow->most_copies_in_row >= REDUNDANT_RUN) {
		redundant->count += alike->count;
		redundant->wait = max(redundant->wait, alike->wait);
		redundant->bytes = max(redundant->bytes, alike->bytes);
	}
	paths_finish(&flow->paths, &flow->order,
		     2 * redundant->count > firsts || flow->most_copies_in_row >= REDUNDANT_RUN);
}

struct flow_identity flow_identity_of(const struct flow *flow)
{
	struct flow_identity identity;

	flow_identify(&identity, flow->order.rule, &flow->name.key);
	return identity;
}

void flow_free(struct flow *flow)
{
	paths_free(&flow->paths);
	free(flow->legs);
	free(flow);
}
