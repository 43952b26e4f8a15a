// SPDX-License-Identifier: GPL-2.0
/* The one pass over the capture. */
#include "analysis/measurement.h"

#include <stdlib.h>

#include "common/memory.h"

/* Twice the most flows, so that all of those can begin at once amid noise. */
#define MAX_CANDIDATES (2UL * TC_RESEQ_MAX_FLOWS)
#define EPHEMERAL_PORT 32768

struct candidate {
	struct flow_index_entry name; /* first, for flow_index_find() */
	struct suspect suspect;
	u32 ports;
};

int measurement_init(struct measurement *measurement, const struct reseq_options *given,
		     struct error *error)
{
	*measurement = (struct measurement){};
	return detector_init(&measurement->detector, given, error);
}

/* The port that will be the same next time: the destination, unless that is a client's. */
static u16 lasting_port(u32 ports)
{
	u16 source = ports >> 16, destination = ports;

	return destination >= EPHEMERAL_PORT && source < EPHEMERAL_PORT ? source : destination;
}

static void add_arrival(struct measurement *measurement, struct flow *flow, struct arrival *arrival)
{
	if (!flow->order.packets) {
		flow->first_time = arrival->time;
		flow->first_size = flow->min_size = arrival->size;
	}
	flow->last_time = arrival->time;
	flow->bytes += arrival->size;
	flow->min_size = min(flow->min_size, arrival->size);
	flow->max_size = max(flow->max_size, arrival->size);
	reordering_add(&flow->order, arrival);
	arrival_log_add(&measurement->log, flow->index, arrival);
}

/* Returns NULL if there are too many. */
static struct flow *add_flow(struct measurement *measurement, const struct flow_index_entry *name,
			     u32 ports)
{
	struct flow *flow;

	if (measurement->flow_count == TC_RESEQ_MAX_FLOWS) {
		measurement->too_many_flows = true;
		return NULL;
	}
	flow = xcalloc(1, sizeof(*flow));
	flow->name = *name;
	flow->index = measurement->flow_count;
	flow->order.rule = &name->probe->rule;
	flow->order.budget = &measurement->budget;
	flow->ports = ports;
	flow->port_min = flow->port_max = lasting_port(ports);
	flow_index_add(&measurement->flows_by_key, &flow->name);
	measurement->flows = array_grow(measurement->flows, measurement->flow_count,
					&measurement->flow_capacity, sizeof(flow));
	measurement->flows[measurement->flow_count++] = flow;
	return flow;
}

static struct candidate *add_candidate(struct measurement *measurement,
				       const struct flow_index_entry *name, u32 ports)
{
	size_t made = measurement->candidates_made++;
	struct candidate **slot;

	if (made < MAX_CANDIDATES) {
		measurement->candidates =
			array_grow(measurement->candidates, made, &measurement->candidate_capacity,
				   sizeof(*slot));
		slot = &measurement->candidates[made];
		*slot = xcalloc(1, sizeof(**slot));
	} else {
		slot = &measurement->candidates[made % MAX_CANDIDATES];
		flow_index_remove(&measurement->candidates_by_key, &(*slot)->name);
	}
	**slot = (struct candidate){ .name = *name, .ports = ports };
	flow_index_add(&measurement->candidates_by_key, &(*slot)->name);
	return *slot;
}

static void believe(struct measurement *measurement, struct candidate *candidate)
{
	struct flow *flow = add_flow(measurement, &candidate->name, candidate->ports);

	for (u32 i = 0; flow && i < candidate->suspect.count; i++)
		add_arrival(measurement, flow, &candidate->suspect.arrivals[i]);
	candidate->suspect = (struct suspect){};
}

static struct flow_index_entry name_of(const struct match *match)
{
	return (struct flow_index_entry){ .probe = match->probe, .key = match->reading.key };
}

static struct flow *known_flow(struct measurement *measurement, const struct match *match)
{
	struct flow_index_entry name = name_of(match);

	return flow_index_find(&measurement->flows_by_key, &name);
}

/* Returns a new flow to add the arrival to, or NULL if it has been seen to. */
static struct flow *meet_stranger(struct measurement *measurement, const struct match *match,
				  const struct arrival *arrival)
{
	struct flow_index_entry name = name_of(match);
	struct candidate *candidate;

	if (!match->doubtful)
		return add_flow(measurement, &name, match->ports);
	candidate = flow_index_find(&measurement->candidates_by_key, &name) ?:
			    add_candidate(measurement, &name, match->ports);
	if (suspect_add(&candidate->suspect, match, arrival))
		believe(measurement, candidate);
	return NULL;
}

static void add_packet(struct measurement *measurement, const struct captured *packet)
{
	struct arrival arrival = { .time = packet->time, .size = packet->size };
	struct flow *flow = NULL;
	struct match match;

	if (measurement->likeliest && probe_matches(measurement->likeliest, packet, &match))
		flow = known_flow(measurement, &match);
	if (!flow && !detect(&measurement->detector, packet, &match)) {
		other_traffic_add(&measurement->others, packet, false);
		return;
	}
	arrival.number = match.reading.number;
	flow = flow				       ?:
		       known_flow(measurement, &match) ?:
							 meet_stranger(measurement, &match, &arrival);
	if (!flow) {
		other_traffic_add(&measurement->others, packet, true);
		return;
	}
	/* A narrower key would not keep another carrier's packets out of a known flow. */
	if (match.probe->rule.key_fields == match.probe->rule.carrier->key_fields)
		measurement->likeliest = match.probe;
	flow->port_min = min(flow->port_min, lasting_port(match.ports));
	flow->port_max = max(flow->port_max, lasting_port(match.ports));
	add_arrival(measurement, flow, &arrival);
}

/* A flow too short to prove itself still counts if the rule for a proven one would match it. */
static void believe_neighbours(struct measurement *measurement)
{
	u16 *probes_on = xcalloc(U16_MAX + 1, sizeof(*probes_on)); /* by port, a bit for each */
	const struct probe *probes = measurement->detector.probes;

	for (size_t i = 0; i < measurement->flow_count; i++) {
		const struct flow *flow = measurement->flows[i];

		probes_on[lasting_port(flow->ports)] |= BIT(flow->name.probe - probes);
	}
	for (size_t i = 0; i < min(measurement->candidates_made, MAX_CANDIDATES); i++) {
		struct candidate *candidate = measurement->candidates[i];
		const struct suspect *suspect = &candidate->suspect;
		u16 on_its_ports =
			probes_on[candidate->ports >> 16] | probes_on[(u16)candidate->ports];

		/* It takes two packets to have an order. */
		if (suspect->steps && !suspect->retried &&
		    on_its_ports & BIT(candidate->name.probe - probes))
			believe(measurement, candidate);
	}
	free(probes_on);
}

int measurement_read(struct measurement *measurement, struct source *source, struct error *error)
{
	struct captured packet;
	int result;

	while ((result = source_next(source, &packet, error)) > 0 && !measurement->log.fault)
		add_packet(measurement, &packet);
	believe_neighbours(measurement);
	for (size_t i = 0; i < measurement->flow_count; i++)
		reordering_finish(&measurement->flows[i]->order);
	if (result < 0)
		return -1;
	measurement_add_warnings(measurement, source);
	return arrival_log_check(&measurement->log, error);
}

struct flow **measurement_sorted(const struct measurement *measurement,
				 int (*compare)(const void *, const void *))
{
	struct flow **flows = xcalloc(measurement->flow_count + 1, sizeof(*flows));

	for (size_t i = 0; i < measurement->flow_count; i++)
		flows[i] = measurement->flows[i];
	qsort(flows, measurement->flow_count, sizeof(*flows), compare);
	return flows;
}

struct flow_identity measurement_identify(const struct flow *flow)
{
	struct flow_identity identity;

	flow_identify(&identity, flow->order.rule, &flow->name.key);
	return identity;
}

void measurement_free(struct measurement *measurement)
{
	for (size_t i = 0; i < measurement->flow_count; i++)
		free(measurement->flows[i]);
	for (size_t i = 0; i < min(measurement->candidates_made, MAX_CANDIDATES); i++)
		free(measurement->candidates[i]);
	for (size_t i = 0; i < measurement->group_count; i++)
		free(measurement->groups[i]);
	free(measurement->groups);
	free(measurement->flows);
	free(measurement->candidates);
	flow_index_free(&measurement->flows_by_key);
	flow_index_free(&measurement->candidates_by_key);
	free(measurement->warnings.list);
	arrival_log_free(&measurement->log);
}
