// SPDX-License-Identifier: GPL-2.0
#include "measure/report.h"

#include <stdlib.h>

#include "options/words.h"

static int by_beginning(const void *a, const void *b)
{
	const struct flow *one = *(struct flow *const *)a, *other = *(struct flow *const *)b;

	if (one->first_time != other->first_time)
		return one->first_time < other->first_time ? -1 : 1;
	return one->index < other->index ? -1 : 1;
}

static void print_flow(FILE *out, const struct flow *flow)
{
	struct flow_identity identity = measurement_identify(flow);
	const struct reordering *order = &flow->order;

	fprintf(out, "\n%s %s\n", identity.carrier, flow_label(&identity).text);
	fprintf(out, "  packets        %llu: %llu lost, %llu duplicate%s, %llu reordered",
		order->packets, order->lost, order->duplicates, plural(order->duplicates),
		order->reordered);
	if (order->restarts)
		fprintf(out, ", %llu restart%s", order->restarts, plural(order->restarts));
	fprintf(out, "\n  reordering     RTO %s, RBO %llu B\n", format_time(order->rto).text,
		order->rbo);
	fprintf(out, "  arrival curve  rate %llu B/s, burst %llu B, size %u", flow->rate,
		flow->burst, flow->min_size);
	if (flow->max_size != flow->min_size)
		fprintf(out, "..%u", flow->max_size);
	fprintf(out, " B\n  needs          timeout %s, buffer %llu B\n",
		format_time(flow->timeout).text, flow->alone.peak_bytes);
}

static void print_rules(FILE *out, const struct measurement *measurement)
{
	bool discards = false, restarts = false, reordered = false;

	for (size_t i = 0; i < measurement->group_count; i++) {
		discards |= measurement->groups[i]->advice.discarded > 0;
		reordered |= measurement->groups[i]->advice.reordered > 0;
		restarts |= measurement->groups[i]->restarted;
	}
	fprintf(out, "\n%s would have discarded %s:\n",
		measurement->group_count == 1 ? "This rule" : "These rules",
		discards ? "little" : "nothing but duplicates");
	for (size_t i = 0; i < measurement->group_count; i++)
		fprintf(out, "  %s\n",
			options_format(&measurement->groups[i]->advice.options).text);
	if (!reordered)
		fputs("\nNothing came out of order, so this capture gives no timeout to go by.\n",
		      out);
	if (restarts)
		fputs("\nIf no sender did restart, a slow path is more than the window behind:\n"
		      "measure again with a larger --window.\n",
		      out);
	fputs("\nA measurement is no guarantee: the path may do worse than it did here.\n"
	      "  Try a rule:             reseq replay FILE OUT --seq 'RULE'\n"
	      "  Install with headroom:  reseq apply --dev DEV --capture FILE\n"
	      "  Get bounds that hold:   reseq plan --help\n",
	      out);
}

void measurement_print(FILE *out, const struct measurement *measurement,
		       const struct source *source)
{
	u64 packets = source->packets - source->repeats;
	struct flow **flows;

	if (!measurement->flow_count) {
		fprintf(out, "Found %s\n", measurement_why_empty(measurement, source).text);
		return;
	}
	fprintf(out, "%llu packet%s in %s, %zu numbered flow%s\n", packets, plural(packets),
		format_time(source->last_time - source->first_time).text, measurement->flow_count,
		plural(measurement->flow_count));
	if (source->repeats)
		fprintf(out, "Left out: %llu seen again on another interface\n", source->repeats);
	flows = measurement_sorted(measurement, by_beginning);
	for (size_t i = 0; i < measurement->flow_count; i++)
		print_flow(out, flows[i]);
	free(flows);
	print_rules(out, measurement);
}

static void set(json_t *object, const char *name, u64 value)
{
	json_object_set_new(object, name, json_u64(value));
}

static json_t *flow_json(const struct flow *flow)
{
	struct flow_identity identity = measurement_identify(flow);
	const struct reordering *order = &flow->order;
	json_t *object = json_object();

	json_object_set_new(object, "seq", json_text(identity.carrier));
	json_object_set_new(object, "key", json_text(flow_label(&identity).text));
	set(object, "packets", order->packets);
	set(object, "lost", order->lost);
	set(object, "duplicates", order->duplicates);
	set(object, "reordered", order->reordered);
	set(object, "restarts", order->restarts);
	set(object, "rto_ns", order->rto);
	set(object, "rbo_bytes", order->rbo);
	set(object, "duration_ns", flow->last_time - flow->first_time);
	set(object, "rate_bytes_per_s", flow->rate);
	set(object, "burst_bytes", flow->burst);
	set(object, "min_size_bytes", flow->min_size);
	set(object, "max_size_bytes", flow->max_size);
	set(object, "timeout_ns", flow->timeout);
	set(object, "buffer_bytes", flow->alone.peak_bytes);
	return object;
}

static json_t *rule_json(const struct rule_advice *advice)
{
	json_t *object = json_object();

	json_object_set_new(object, "rule", json_text(options_format(&advice->options).text));
	set(object, "flows", advice->flows);
	set(object, "timeout_ns", advice->timeout_ns);
	set(object, "buffer_bytes", advice->buffer_bytes);
	set(object, "discarded", advice->discarded);
	return object;
}

json_t *measurement_json(const struct measurement *measurement, const struct source *source)
{
	json_t *root = json_object(), *flows = json_array(), *rules = json_array();
	struct flow **sorted = measurement_sorted(measurement, by_beginning);

	for (size_t i = 0; i < measurement->flow_count; i++)
		json_array_append_new(flows, flow_json(sorted[i]));
	free(sorted);
	for (size_t i = 0; i < measurement->group_count; i++)
		json_array_append_new(rules, rule_json(&measurement->groups[i]->advice));
	set(root, "packets", source->packets - source->repeats);
	set(root, "seen_again", source->repeats);
	set(root, "duration_ns", source->last_time - source->first_time);
	json_object_set_new(root, "flows", flows);
	json_object_set_new(root, "rules", rules);
	json_object_set_new(root, "warnings", warnings_json(&measurement->warnings));
	return root;
}
