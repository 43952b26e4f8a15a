// SPDX-License-Identifier: GPL-2.0
/* The one pass over the capture. */
#include "capture/survey.h"

#include <search.h>
#include <stdlib.h>

#include "common/memory.h"

/* Twice the most flows, so that all of those can begin at once amid noise. */
#define MAX_CANDIDATES (2 * TC_RESEQ_MAX_FLOWS)
#define EPHEMERAL_PORT 32768

struct candidate {
	struct flow_name name; /* first, for the search tree */
	struct suspect suspect;
};

int survey_init(struct survey *survey, const struct reseq_options *given, struct error *error)
{
	*survey = (struct survey){};
	return detector_init(&survey->detector, given, error);
}

static int compare_names(const void *a, const void *b)
{
	const struct flow_name *one = a, *other = b;

	if (one->probe != other->probe)
		return one->probe < other->probe ? -1 : 1;
	return memcmp(&one->key, &other->key, sizeof(one->key));
}

static void *find(void *const *tree, const struct flow_name *name)
{
	void **node = tfind(name, tree, compare_names);

	return node ? *node : NULL;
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

static struct flow *add_flow(struct survey *survey, const struct flow_name *name, u32 ports)
{
	struct flow *flow = xcalloc(1, sizeof(*flow));

	flow->name = *name;
	flow->index = survey->flow_count;
	flow->order.rule = &name->probe->rule;
	flow->order.budget = &survey->budget;
	flow->ports = ports;
	flow->port_min = flow->port_max = lasting_port(ports);
	must_have(tsearch(flow, &survey->flow_tree, compare_names));
	survey->flows =
		array_grow(survey->flows, survey->flow_count, &survey->flow_capacity, sizeof(flow));
	survey->flows[survey->flow_count++] = flow;
	return flow;
}

static struct candidate *add_candidate(struct survey *survey, const struct flow_name *name)
{
	struct candidate **slot;

	if (!survey->candidates)
		survey->candidates = xcalloc(MAX_CANDIDATES, sizeof(*slot));
	slot = &survey->candidates[survey->candidates_made++ % MAX_CANDIDATES];
	if (*slot)
		tdelete(*slot, &survey->candidate_tree, compare_names);
	else
		*slot = xcalloc(1, sizeof(**slot));
	**slot = (struct candidate){ .name = *name };
	must_have(tsearch(*slot, &survey->candidate_tree, compare_names));
	return *slot;
}

/* Returns the new flow, which has all but this arrival, or NULL if it is none so far. */
static struct flow *meet_stranger(struct survey *survey, const struct flow_name *name,
				  const struct match *match, const struct arrival *arrival)
{
	struct candidate *candidate = NULL;
	struct flow *flow;

	if (match->doubtful) {
		candidate = find(&survey->candidate_tree, name) ?: add_candidate(survey, name);
		if (!suspect_add(&candidate->suspect, match, arrival))
			return NULL;
	}
	if (survey->flow_count == TC_RESEQ_MAX_FLOWS) {
		survey->unmeasured++;
		return NULL;
	}
	flow = add_flow(survey, name, match->ports);
	for (u32 i = 0; candidate && i + 1 < candidate->suspect.count; i++)
		add_arrival(survey, flow, &candidate->suspect.arrivals[i]);
	return flow;
}

/* Returns whether the packet belongs to a flow. */
static bool add_packet(struct survey *survey, const struct captured *packet)
{
	struct arrival arrival = { .time = packet->time, .size = packet->size };
	struct flow *flow = survey->latest;
	struct flow_name name;
	struct match match;

	if (!detect(&survey->detector, packet, &match))
		return false;
	arrival.number = match.reading.number;
	name = (struct flow_name){ match.probe, match.reading.key };
	if (!flow || compare_names(flow, &name))
		flow = find(&survey->flow_tree, &name) ?:
			       meet_stranger(survey, &name, &match, &arrival);
	if (!flow)
		return false;
	survey->latest = flow;
	flow->port_min = min(flow->port_min, lasting_port(match.ports));
	flow->port_max = max(flow->port_max, lasting_port(match.ports));
	add_arrival(survey, flow, &arrival);
	return true;
}

static void add_warnings(struct survey *survey, const struct source *source)
{
	struct warnings *warnings = &survey->warnings;
	bool needs_macs = false;

	source_add_warnings(source, warnings);
	census_add_warnings(&survey->others, warnings);
	if (survey->unmeasured)
		warnings_add(
			warnings,
			"only the first %u flows are measured; choose some with --seq or --port",
			TC_RESEQ_MAX_FLOWS);
	if (survey->budget.exceeded)
		warnings_add(warnings,
			     "too many gaps were open at once, and the oldest were forgotten: "
			     "a packet from one of those counts as a restart");
	for (size_t i = 0; i < survey->flow_count; i++)
		needs_macs |= survey->flows[i]->order.rule->key_fields & RESEQ_KEY_DST_MAC;
	if (needs_macs && link_is_cooked(&source->link))
		warnings_add(warnings,
			     "'tcpdump -i any' leaves out the destination MAC, which tells "
			     "these flows apart; capture on the device itself");
}

int survey_read(struct survey *survey, struct source *source, struct error *error)
{
	struct captured packet;
	int result;

	while ((result = source_next(source, &packet, error)) > 0 && !survey->spool.fault)
		if (!add_packet(survey, &packet))
			census_add(&survey->others, &packet);
	for (size_t i = 0; i < survey->flow_count; i++)
		order_finish(&survey->flows[i]->order);
	if (result < 0)
		return -1;
	add_warnings(survey, source);
	return spool_check(&survey->spool, error);
}

struct error survey_why_empty(const struct survey *survey, const struct source *source)
{
	const struct probe *probe = survey->detector.probes;
	const char *remedy = "If they are numbered, say where with --seq and --port.";
	struct error why;

	if (survey->others.clipped)
		remedy = "The snap length is too short: capture with 'tcpdump -s 128' or more.";
	else if (!probe->guess)
		remedy = "Without --seq, reseq looks for every carrier.";
	if (!survey->others.packets)
		error_format(&why, "no numbered flow in %s: it has no packets", source->name);
	else
		error_format(&why, "no %s flow in %s, which has %llu packet%s: %s.\n%s",
			     probe->guess ? "numbered" : probe->rule.carrier->name, source->name,
			     survey->others.packets, plural(survey->others.packets),
			     census_describe(&survey->others).text, remedy);
	return why;
}

struct flow_identity survey_identify(const struct flow *flow)
{
	struct flow_identity identity;

	flow_identify(&identity, flow->order.rule, &flow->name.key);
	return identity;
}

void survey_free(struct survey *survey)
{
	tdestroy(survey->flow_tree, free);
	tdestroy(survey->candidate_tree, free);
	for (size_t i = 0; i < survey->group_count; i++)
		free(survey->groups[i]);
	free(survey->groups);
	free(survey->flows);
	free(survey->candidates);
	free(survey->warnings.list);
	spool_free(&survey->spool);
}
