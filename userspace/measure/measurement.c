// SPDX-License-Identifier: GPL-2.0
/* The one pass over the capture. */
#include "measure/measurement.h"

#include <stdlib.h>

#include "common/memory.h"

/* Twice the most flows, so that all of those can begin at once amid noise. */
#define MAX_CANDIDATES (2UL * TC_RESEQ_MAX_FLOWS)
#define EPHEMERAL_PORT 32768

struct candidate {
	struct flow_name name; /* first, for names_find() */
	struct suspect suspect;
	u32 ports;
};

int survey_init(struct survey *survey, const struct reseq_options *given, struct error *error)
{
	*survey = (struct survey){};
	return detector_init(&survey->detector, given, error);
}

/* The port that will be the same next time: the destination, unless that is a client's. */
static u16 lasting_port(u32 ports)
{
	u16 source = ports >> 16, destination = ports;

	return destination >= EPHEMERAL_PORT && source < EPHEMERAL_PORT ? source : destination;
}

static void add_arrival(struct survey *survey, struct flow *flow, struct arrival *arrival)
{
	if (!flow->order.packets) {
		flow->first_time = arrival->time;
		flow->first_size = flow->min_size = arrival->size;
	}
	flow->last_time = arrival->time;
	flow->bytes += arrival->size;
	flow->min_size = min(flow->min_size, arrival->size);
	flow->max_size = max(flow->max_size, arrival->size);
	order_add(&flow->order, arrival);
	spool_add(&survey->spool, flow->index, arrival);
}

/* Returns NULL if there are too many. */
static struct flow *add_flow(struct survey *survey, const struct flow_name *name, u32 ports)
{
	struct flow *flow;

	if (survey->flow_count == TC_RESEQ_MAX_FLOWS) {
		survey->too_many_flows = true;
		return NULL;
	}
	flow = xcalloc(1, sizeof(*flow));
	flow->name = *name;
	flow->index = survey->flow_count;
	flow->order.rule = &name->probe->rule;
	flow->order.budget = &survey->budget;
	flow->ports = ports;
	flow->port_min = flow->port_max = lasting_port(ports);
	names_add(&survey->flow_names, &flow->name);
	survey->flows =
		array_grow(survey->flows, survey->flow_count, &survey->flow_capacity, sizeof(flow));
	survey->flows[survey->flow_count++] = flow;
	return flow;
}

static struct candidate *add_candidate(struct survey *survey, const struct flow_name *name,
				       u32 ports)
{
	size_t made = survey->candidates_made++;
	struct candidate **slot;

	if (made < MAX_CANDIDATES) {
		survey->candidates = array_grow(survey->candidates, made,
						&survey->candidate_capacity, sizeof(*slot));
		slot = &survey->candidates[made];
		*slot = xcalloc(1, sizeof(**slot));
	} else {
		slot = &survey->candidates[made % MAX_CANDIDATES];
		names_remove(&survey->candidate_names, &(*slot)->name);
	}
	**slot = (struct candidate){ .name = *name, .ports = ports };
	names_add(&survey->candidate_names, &(*slot)->name);
	return *slot;
}

static void believe(struct survey *survey, struct candidate *candidate)
{
	struct flow *flow = add_flow(survey, &candidate->name, candidate->ports);

	for (u32 i = 0; flow && i < candidate->suspect.count; i++)
		add_arrival(survey, flow, &candidate->suspect.arrivals[i]);
	candidate->suspect = (struct suspect){};
}

static struct flow_name name_of(const struct match *match)
{
	return (struct flow_name){ .probe = match->probe, .key = match->reading.key };
}

static struct flow *known_flow(struct survey *survey, const struct match *match)
{
	struct flow_name name = name_of(match);

	return names_find(&survey->flow_names, &name);
}

/* Returns a new flow to add the arrival to, or NULL if it has been seen to. */
static struct flow *meet_stranger(struct survey *survey, const struct match *match,
				  const struct arrival *arrival)
{
	struct flow_name name = name_of(match);
	struct candidate *candidate;

	if (!match->doubtful)
		return add_flow(survey, &name, match->ports);
	candidate = names_find(&survey->candidate_names, &name) ?:
			    add_candidate(survey, &name, match->ports);
	if (suspect_add(&candidate->suspect, match, arrival))
		believe(survey, candidate);
	return NULL;
}

static void add_packet(struct survey *survey, const struct captured *packet)
{
	struct arrival arrival = { .time = packet->time, .size = packet->size };
	struct flow *flow = NULL;
	struct match match;

	if (survey->likeliest && probe_matches(survey->likeliest, packet, &match))
		flow = known_flow(survey, &match);
	if (!flow && !detect(&survey->detector, packet, &match)) {
		census_add(&survey->others, packet, false);
		return;
	}
	arrival.number = match.reading.number;
	flow = flow ?: known_flow(survey, &match) ?: meet_stranger(survey, &match, &arrival);
	if (!flow) {
		census_add(&survey->others, packet, true);
		return;
	}
	/* A narrower key would not keep another carrier's packets out of a known flow. */
	if (match.probe->rule.key_fields == match.probe->rule.carrier->key_fields)
		survey->likeliest = match.probe;
	flow->port_min = min(flow->port_min, lasting_port(match.ports));
	flow->port_max = max(flow->port_max, lasting_port(match.ports));
	add_arrival(survey, flow, &arrival);
}

/* A flow too short to prove itself still counts if the rule for a proven one would match it. */
static void believe_neighbours(struct survey *survey)
{
	u16 *probes_on = xcalloc(U16_MAX + 1, sizeof(*probes_on)); /* by port, a bit for each */
	const struct probe *probes = survey->detector.probes;

	for (size_t i = 0; i < survey->flow_count; i++) {
		const struct flow *flow = survey->flows[i];

		probes_on[lasting_port(flow->ports)] |= BIT(flow->name.probe - probes);
	}
	for (size_t i = 0; i < min(survey->candidates_made, MAX_CANDIDATES); i++) {
		struct candidate *candidate = survey->candidates[i];
		const struct suspect *suspect = &candidate->suspect;
		u16 on_its_ports =
			probes_on[candidate->ports >> 16] | probes_on[(u16)candidate->ports];

		/* It takes two packets to have an order. */
		if (suspect->steps && !suspect->retried &&
		    on_its_ports & BIT(candidate->name.probe - probes))
			believe(survey, candidate);
	}
	free(probes_on);
}

int survey_read(struct survey *survey, struct source *source, struct error *error)
{
	struct captured packet;
	int result;

	while ((result = source_next(source, &packet, error)) > 0 && !survey->spool.fault)
		add_packet(survey, &packet);
	believe_neighbours(survey);
	for (size_t i = 0; i < survey->flow_count; i++)
		order_finish(&survey->flows[i]->order);
	if (result < 0)
		return -1;
	survey_add_warnings(survey, source);
	return spool_check(&survey->spool, error);
}

struct flow **survey_sorted(const struct survey *survey, int (*compare)(const void *, const void *))
{
	struct flow **flows = xcalloc(survey->flow_count + 1, sizeof(*flows));

	for (size_t i = 0; i < survey->flow_count; i++)
		flows[i] = survey->flows[i];
	qsort(flows, survey->flow_count, sizeof(*flows), compare);
	return flows;
}

struct flow_identity survey_identify(const struct flow *flow)
{
	struct flow_identity identity;

	flow_identify(&identity, flow->order.rule, &flow->name.key);
	return identity;
}

void survey_free(struct survey *survey)
{
	for (size_t i = 0; i < survey->flow_count; i++)
		free(survey->flows[i]);
	for (size_t i = 0; i < min(survey->candidates_made, MAX_CANDIDATES); i++)
		free(survey->candidates[i]);
	for (size_t i = 0; i < survey->group_count; i++)
		free(survey->groups[i]);
	free(survey->groups);
	free(survey->flows);
	free(survey->candidates);
	names_free(&survey->flow_names);
	names_free(&survey->candidate_names);
	free(survey->warnings.list);
	spool_free(&survey->spool);
}
