// SPDX-License-Identifier: GPL-2.0
#include "analysis/measuring.h"

#include <stdlib.h>

#include "analysis/judgements.h"
#include "analysis/lag.h"

/* A connection with fewer segments has only opened and closed. */
#define LEAST_SEGMENTS 3

static struct flow *add_flow(struct measurement *measurement, const struct flow_index_entry *name,
			     u32 stream)
{
	struct flow *flow = xcalloc(1, sizeof(*flow));

	*flow = (struct flow){ .name = *name, .index = measurement->flow_count, .stream = stream };
	measurement->flows = array_grow(measurement->flows, measurement->flow_count,
					&measurement->flow_capacity, sizeof(flow));
	measurement->flows[measurement->flow_count++] = flow;
	return flow;
}

static struct flow *flow_for(struct measurement *measurement, struct flow_index *by_name,
			     const struct flow_index_entry *name, u32 stream)
{
	struct flow *flow = flow_index_find(by_name, name);

	if (!flow) {
		flow = add_flow(measurement, name, stream);
		flow_index_add(by_name, &flow->name);
	}
	for (; flow->stream != stream; flow = flow->next) {
		flow->next = flow->next ?: add_flow(measurement, name, stream);
		flow->shares_name = flow->next->shares_name = true;
	}
	return flow;
}

static void gather_legs(struct measurement *measurement, bool by_id)
{
	const struct traffic *traffic = measurement->traffic;
	struct flow_index by_name = {};

	for (size_t i = 0; i < traffic->leg_count; i++) {
		struct leg *leg = traffic->legs[i];
		bool joins = by_id && traffic->parted_probes & leg->name.probe->bit;
		struct flow_index_entry name = joins ? leg_name_by_id(leg) : leg->name;
		struct flow *flow =
			flow_for(measurement, &by_name, &name, joins ? leg->stream : leg->part);

		flow->legs = xreallocarray(flow->legs, flow->leg_count + 1, sizeof(leg));
		flow->legs[flow->leg_count++] = leg;
		flow->joins_legs |= !reseq_key_equal(&leg->name.key, &flow->legs[0]->name.key);
		measurement->flow_of_leg[i] = flow;
	}
	flow_index_free(&by_name);
}

static enum place place_of(const struct finding *finding)
{
	if (finding->begins_epoch)
		return PLACE_BEGINS_EPOCH;
	if (finding->kind == ARRIVAL_ASIDE || finding->kind == ARRIVAL_RESENT)
		return PLACE_NONE;
	return finding->is_outside ? PLACE_IN_PREVIOUS_EPOCH : PLACE_IN_EPOCH;
}

static void measure_arrival(void *context, struct logged *logged)
{
	struct measurement *measurement = context;
	struct flow *flow = measurement->flow_of_leg[logged->leg];
	struct judgement *judgement = &measurement->judgements[logged->index];
	struct finding finding;

	if (!flow)
		return;
	flow_add(flow, measurement->traffic->legs[logged->leg], measurement->path_of_leg,
		 measurement_arrival(measurement, logged), &finding);
	judgement->is_copy = finding.is_copy;
	judgement->place = place_of(&finding);
}

/* Nearly every capture has some TCP. It matters if it is out of order, or if it is all there is. */
static void leave_out_calm_tcp(struct measurement *measurement)
{
	bool only_tcp = true;
	size_t kept = 0;

	for (size_t i = 0; i < measurement->flow_count; i++)
		only_tcp &= probe_is_unasked_tcp(measurement->flows[i]->name.probe);
	for (size_t i = 0; i < measurement->flow_count; i++) {
		struct flow *flow = measurement->flows[i];

		if (!probe_is_unasked_tcp(flow->name.probe) || flow->order.reordered ||
		    (only_tcp && flow->order.packets >= LEAST_SEGMENTS)) {
			flow->index = kept;
			measurement->flows[kept++] = flow;
			continue;
		}
		for (u32 j = 0; j < flow->leg_count; j++)
			measurement->flow_of_leg[flow->legs[j]->index] = NULL;
		flow_free(flow);
	}
	measurement->flow_count = kept;
}

static int measure_flows(struct measurement *measurement, struct traffic *traffic, bool by_id,
			 struct error *error)
{
	u64 arrivals = arrival_log_count(&traffic->log);
	int result;

	*measurement = (struct measurement){
		.traffic = traffic,
		.flow_of_leg = xcalloc(traffic->leg_count + 1, sizeof(struct flow *)),
		.path_of_leg = xcalloc(traffic->leg_count + 1, sizeof(u8)),
		.judgements = arrival_log_new_judgements(&traffic->log),
		.memory.recent = recent_packets_new(arrivals),
	};
	gather_legs(measurement, by_id);
	for (size_t i = 0; i < measurement->flow_count; i++)
		flow_begin(measurement->flows[i], &measurement->memory, measurement->path_of_leg);
	result = arrival_log_check(&traffic->log, error)    ?:
			 judge_arrivals(measurement, error) ?:
			 arrival_log_play(&traffic->log, "Measuring", measure_arrival, measurement,
					  error);
	for (size_t i = 0; i < measurement->flow_count; i++)
		flow_finish(measurement->flows[i]);
	free(measurement->memory.recent.notes);
	leave_out_calm_tcp(measurement);
	return result;
}

int measurement_make(struct measurement *measurement, struct traffic *traffic, bool by_id,
		     struct error *error)
{
	bool widened = false;

	if (measure_flows(measurement, traffic, by_id, error) ||
	    widen_windows(measurement, &widened, error))
		return -1;
	if (!widened)
		return 0;
	measurement_free(measurement);
	return measure_flows(measurement, traffic, by_id, error);
}
