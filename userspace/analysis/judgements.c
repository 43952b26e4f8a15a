// SPDX-License-Identifier: GPL-2.0
/*
 * The engine's guesses depend on T, and T is what is to be found. So it runs with a short one,
 * under which it suspects the most. A longer T would only have waited for the numbers in
 * between, and the rest of the capture shows whether they came: here for a stray, and in
 * reordering.c for a restart.
 */
#include "analysis/judgements.h"

#include <stdlib.h>

#include "analysis/simulation.h"

/* T is the time of so many packets: enough to see whether the flow goes on. */
#define PATIENCE_PACKETS 16
#define MOST_PATIENCE	 (100 * NSEC_PER_MSEC)

/* Beside a flow's index, as the owner of recent packets: its strays. */
#define STRAYS_OF BIT(31)

/* A flow's. */
struct judge {
	struct watcher watcher;
	struct measurement *measurement;
	const struct flow *flow;
	u64 packets;
	u64 restarts, strays; /* of the engine's, those that are accounted for */
	u8 life;
	bool has_strays;
	bool has_ended; /* TCP's connection */

	/* The last packet that left alone, until the flow has followed it or gone on without it */
	struct simulated_arrival outlier;
	bool has_outlier, outlier_began_life;
};

static void record(struct judge *judge, u64 index, enum standing standing, u8 life)
{
	u8 *pair = &judge->measurement->judgements[index / 2], shift = index % 2 * 4;
	u8 both = (*pair & ~(0xf << shift)) | ((life & 3) << 2 | standing) << shift;

	/* A page that is only read takes no memory. */
	if (*pair != both)
		*pair = both;
}

static void revise(struct judge *judge, u64 index, enum standing standing)
{
	record(judge, index, standing, judgement_at(judge->measurement->judgements, index).life);
}

static struct packet_note *find_stray(const struct judge *judge, u64 number)
{
	return recent_find(&judge->measurement->memory.recent, judge->flow->index | STRAYS_OF,
			   reseq_wrap(judge->flow->order.rule, number));
}

static void add_stray(struct judge *judge, const struct simulated_arrival *stray)
{
	struct packet_note *note =
		recent_add(&judge->measurement->memory.recent, judge->flow->index | STRAYS_OF,
			   reseq_wrap(judge->flow->order.rule, stray->number));

	note->leg = stray->leg;
	note->index = stray->index;
	note->content = stray->content;
	note->passed_at = 0;
	judge->has_strays = true;
	revise(judge, stray->index, STANDING_STRAY);
}

/* One was only early if the flow passes its number, and brings no other packet for it. */
static void review_strays(struct judge *judge, const struct simulated_arrival *packet)
{
	const struct reseq_rule *rule = judge->flow->order.rule;
	struct packet_note *note = find_stray(judge, packet->number + rule->max_number);

	if (note && !note->passed_at) {
		note->passed_at = judge->packets ?: 1;
		revise(judge, note->index, STANDING_IN_TURN);
	}
	note = find_stray(judge, packet->number);
	if (!note || (note->leg != packet->leg && same_content(note->content, packet->content)))
		return;
	if (!note->passed_at || (u32)judge->packets - note->passed_at <= rule->window)
		revise(judge, note->index, STANDING_STRAY);
	note->tag = 0;
}

static const struct simulated_arrival *arrival_in(const struct reseq_packet *packet)
{
	return &((const struct simulated_packet *)packet)->arrival;
}

/* The engine's count has the strays that are leaving, and any outlier that has left before. */
static void take_outlier_back(struct judge *judge, const struct reseq_engine *engine)
{
	for (struct reseq_packet *packet = reseq_peek(engine); packet; packet = packet->right)
		judge->strays += reseq_note(packet)->judgement == RESEQ_STRAY;
	if (judge->strays < engine->totals.counters.strays && judge->has_outlier) {
		judge->has_outlier = false;
		judge->life -= judge->outlier_began_life;
		judge->restarts -= judge->outlier_began_life;
		if (judge->outlier_began_life)
			revise(judge, judge->outlier.index, STANDING_STRAY);
		else
			add_stray(judge, &judge->outlier);
	}
	judge->strays = engine->totals.counters.strays;
}

static enum standing standing_of(const struct judge *judge, enum reseq_judgement judgement)
{
	switch (judgement) {
	case RESEQ_COPY:
	case RESEQ_TOO_LATE:
	case RESEQ_STRAGGLER:
		return STANDING_BEHIND;
	case RESEQ_UNNUMBERED:
		return STANDING_UNNUMBERED;
	case RESEQ_ALONE:
		/* TCP is followed only from the second. */
		return judge->flow->order.rule->carrier->counts_bytes ? STANDING_STRAY :
									STANDING_IN_TURN;
	default:
		return STANDING_IN_TURN;
	}
}

static void judge_packet(struct judge *judge, struct reseq_packet *packet, u64 restarts)
{
	enum reseq_judgement judgement = reseq_note(packet)->judgement;
	const struct simulated_arrival *arrival = arrival_in(packet);
	enum standing standing = standing_of(judge, judgement);
	bool restarted = (judgement == RESEQ_NEW_LIFE || judgement == RESEQ_ALONE) &&
			 judge->restarts < restarts;

	judge->packets++;
	judge->restarts += restarted;
	/* The engine forgets a connection at its end, and has no restart to count. */
	if (restarted || (judge->has_ended && arrival->is_syn)) {
		judge->life++;
		judge->has_ended = false;
	}
	record(judge, arrival->index, standing, judge->life);
	if (judge->has_strays && judgement != RESEQ_STRAY)
		review_strays(judge, arrival);
	if (judgement == RESEQ_STRAY) {
		add_stray(judge, arrival);
	} else if (judgement == RESEQ_ALONE) {
		judge->outlier = *arrival;
		judge->outlier_began_life = restarted;
		judge->has_outlier = true;
	} else if (standing == STANDING_IN_TURN) {
		judge->has_outlier = false;
	}
}

static void watch(struct watcher *watcher, const struct reseq_engine *engine)
{
	struct judge *judge = container_of(watcher, struct judge, watcher);
	const struct reseq_counters *counters = &engine->totals.counters;

	if (judge->strays != counters->strays)
		take_outlier_back(judge, engine);
	for (struct reseq_packet *packet = reseq_peek(engine); packet; packet = packet->right)
		judge_packet(judge, packet, counters->restarts);
	judge->life += counters->restarts - judge->restarts;
	judge->restarts = counters->restarts;
	judge->has_ended |= !engine->table.count;
}

static u64 patience_with(const struct flow *flow)
{
	u64 idle = U64_MAX, interval;

	for (u32 i = 0; i < flow->leg_count; i++)
		idle = min(idle, flow->legs[i]->idle_time);
	interval = (flow->last_time - flow->first_time - idle) / flow->packets;
	return min(interval * min(PATIENCE_PACKETS, flow->order.rule->window), MOST_PATIENCE);
}

int judge_arrivals(struct measurement *measurement, struct error *error)
{
	struct judge *judges = xcalloc(measurement->flow_count + 1, sizeof(*judges));
	struct simulated_flow *simulated = xcalloc(measurement->flow_count + 1, sizeof(*simulated));
	int result;

	for (size_t i = 0; i < measurement->flow_count; i++) {
		const struct flow *flow = measurement->flows[i];

		judges[i] = (struct judge){ { watch }, .measurement = measurement, .flow = flow };
		simulated[i] = (struct simulated_flow){ .rule = &flow->name.probe->judging,
							.timeout = patience_with(flow),
							.watcher = &judges[i].watcher };
	}
	result = simulate_flows(measurement, simulated, error);
	free(simulated);
	free(judges);
	return result;
}
