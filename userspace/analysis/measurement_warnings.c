// SPDX-License-Identifier: GPL-2.0
/* What may make a measurement's figures mislead, and what to do about it. */
#include <stdlib.h>

#include "common/memory.h"
#include "analysis/measurement.h"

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
static bool has_legs(const struct measurement *measurement)
{
	struct flow_index_entry *streams = xcalloc(measurement->flow_count + 1, sizeof(*streams));
	struct flow_index names = {};
	bool found = false;

	for (size_t i = 0; i < measurement->flow_count && !found; i++) {
		const struct flow *flow = measurement->flows[i];
		const struct flow_index_entry *twin;

		streams[i].probe = flow->name.probe;
		if (has_carrier(flow->order.rule, "rtp"))
			streams[i].key.id = flow->name.key.id;
		else if (has_carrier(flow->order.rule, "rtag"))
			memcpy(streams[i].key.dst_mac, flow->name.key.dst_mac, ETH_ALEN);
		else
			continue;
		twin = flow_index_find(&names, &streams[i]);
		if (twin)
			found = run_together(flow, measurement->flows[twin - streams]);
		else
			flow_index_add(&names, &streams[i]);
	}
	flow_index_free(&names);
	free(streams);
	return found;
}

static void warn_of_capture(struct measurement *measurement, const struct source *source)
{
	bool needs_macs = false, merged = false, needs_trailer = false;

	for (size_t i = 0; i < measurement->flow_count; i++) {
		const struct flow *flow = measurement->flows[i];

		needs_macs |= flow->order.rule->key_fields & RESEQ_KEY_DST_MAC;
		needs_trailer |= has_carrier(flow->order.rule, "prp");
		merged |= flow->max_size > MAX_WIRE_SIZE && flow->order.lost;
	}
	needs_trailer |= measurement->detector.count == 1 &&
			 has_carrier(&measurement->detector.probes->rule, "prp");

	if (needs_macs && link_layer_is_cooked(&source->link))
		warnings_add(&measurement->warnings,
			     "'tcpdump -i any' leaves out the destination MAC, which tells "
			     "these flows apart; capture on the device itself");
	if (needs_trailer && measurement->others.shortened)
		warnings_add(&measurement->warnings,
			     "PRP's number ends the frame, and the snap length cuts it off; "
			     "capture whole frames");
	if (merged)
		warnings_add(&measurement->warnings,
			     "some packets look merged by GRO or GSO, and the numbers inside them "
			     "count as lost; capture after 'ethtool -K DEV gro off'");
}

void measurement_add_warnings(struct measurement *measurement, const struct source *source)
{
	struct warnings *warnings = &measurement->warnings;

	source_add_warnings(source, warnings);
	other_traffic_add_warnings(&measurement->others, warnings);
	warn_of_capture(measurement, source);
	if (measurement->too_many_flows)
		warnings_add(
			warnings,
			"only the first %u flows are measured; choose some with --seq or --port",
			TC_RESEQ_MAX_FLOWS);
	if (measurement->budget.exceeded)
		warnings_add(warnings,
			     "too many gaps were open at once, and the oldest were forgotten: "
			     "a packet from one of those counts as a restart");
	if (has_legs(measurement))
		warnings_add(warnings,
			     "two flows carry the same stream; if they are redundant legs, "
			     "--key id joins them");
}

struct error measurement_why_empty(const struct measurement *measurement,
				   const struct source *source)
{
	const struct probe *probe = measurement->detector.probes;
	const char *remedy = "If they are numbered, say where, as in "
			     "--seq 'raw base udp offset 4 bits 32'.";
	struct error why;

	if (measurement->others.clipped)
		remedy = "The snap length is too short: capture with 'tcpdump -s 128' or more.";
	else if (!probe->guess)
		remedy = "Without --seq, reseq looks for every carrier.";
	if (!measurement->others.packets)
		error_format(&why, "no numbered flow in %s: it has no packets", source->name);
	else
		error_format(&why, "no %s flow in %s, which has %llu packet%s: %s.\n%s",
			     probe->guess ? "numbered" : probe->rule.carrier->name, source->name,
			     measurement->others.packets, plural(measurement->others.packets),
			     other_traffic_describe(&measurement->others).text, remedy);
	return why;
}
