// SPDX-License-Identifier: GPL-2.0
/* What may make a survey's figures mislead, and what to do about it. */
#include <stdlib.h>

#include "common/memory.h"
#include "measure/measurement.h"

/* Above any jumbo frame. */
#define MAX_WIRE_SIZE 10000

static bool has_carrier(const struct reseq_rule *rule, const char *name)
{
	return !strcmp(rule->carrier->name, name);
}

static bool run_together(const struct flow *one, const struct flow *other)
{
	const struct reseq_rule *rule = one->order.rule;
	u64 a = one->order.top.last, b = other->order.top.last;

	return one->first_time <= other->last_time && other->first_time <= one->last_time &&
	       min(reseq_distance(rule, a, b), reseq_distance(rule, b, a)) <= rule->window;
}

/* Whether two flows look like one stream over two paths: SMPTE 2022-7, or 802.1CB. */
static bool has_legs(const struct survey *survey)
{
	struct flow_name *streams = xcalloc(survey->flow_count + 1, sizeof(*streams));
	struct names names = {};
	bool found = false;

	for (size_t i = 0; i < survey->flow_count && !found; i++) {
		const struct flow *flow = survey->flows[i];
		const struct flow_name *twin;

		streams[i].probe = flow->name.probe;
		if (has_carrier(flow->order.rule, "rtp"))
			streams[i].key.id = flow->name.key.id;
		else if (has_carrier(flow->order.rule, "rtag"))
			memcpy(streams[i].key.dst_mac, flow->name.key.dst_mac, ETH_ALEN);
		else
			continue;
		twin = names_find(&names, &streams[i]);
		if (twin)
			found = run_together(flow, survey->flows[twin - streams]);
		else
			names_add(&names, &streams[i]);
	}
	names_free(&names);
	free(streams);
	return found;
}

static void warn_of_capture(struct survey *survey, const struct source *source)
{
	bool needs_macs = false, merged = false, needs_trailer = false;

	for (size_t i = 0; i < survey->flow_count; i++) {
		const struct flow *flow = survey->flows[i];

		needs_macs |= flow->order.rule->key_fields & RESEQ_KEY_DST_MAC;
		needs_trailer |= has_carrier(flow->order.rule, "prp");
		merged |= flow->max_size > MAX_WIRE_SIZE && flow->order.lost;
	}
	needs_trailer |=
		survey->detector.count == 1 && has_carrier(&survey->detector.probes->rule, "prp");

	if (needs_macs && link_is_cooked(&source->link))
		warnings_add(&survey->warnings,
			     "'tcpdump -i any' leaves out the destination MAC, which tells "
			     "these flows apart; capture on the device itself");
	if (needs_trailer && survey->others.shortened)
		warnings_add(&survey->warnings,
			     "PRP's number ends the frame, and the snap length cuts it off; "
			     "capture whole frames");
	if (merged)
		warnings_add(&survey->warnings,
			     "some packets look merged by GRO or GSO, and the numbers inside them "
			     "count as lost; capture after 'ethtool -K DEV gro off'");
}

void survey_add_warnings(struct survey *survey, const struct source *source)
{
	struct warnings *warnings = &survey->warnings;

	source_add_warnings(source, warnings);
	census_add_warnings(&survey->others, warnings);
	warn_of_capture(survey, source);
	if (survey->too_many_flows)
		warnings_add(
			warnings,
			"only the first %u flows are measured; choose some with --seq or --port",
			TC_RESEQ_MAX_FLOWS);
	if (survey->budget.exceeded)
		warnings_add(warnings,
			     "too many gaps were open at once, and the oldest were forgotten: "
			     "a packet from one of those counts as a restart");
	if (has_legs(survey))
		warnings_add(warnings,
			     "two flows carry the same stream; if they are redundant legs, "
			     "--key id joins them");
}

struct error survey_why_empty(const struct survey *survey, const struct source *source)
{
	const struct probe *probe = survey->detector.probes;
	const char *remedy = "If they are numbered, say where, as in "
			     "--seq 'raw base udp offset 4 bits 32'.";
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
