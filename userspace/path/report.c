// SPDX-License-Identifier: GPL-2.0
/* One path's plan, as text and as JSON. */
#include <stdio.h>

#include "path/flags.h"

static u64 rounded(const struct quantity *quantity)
{
	u64 value;

	return quantity_round_up(quantity, &value) ? value : U64_MAX;
}

static const char *buffer_source(const struct path_plan *plan)
{
	return plan->lossless ? "Theorem 3: the RBO" : "Theorem 3: what is sent in V + T";
}

/* The margin is the last hop. */
static size_t own_hops(const struct path_options *options)
{
	return options->path.hop_count - !!options->margin.digits;
}

static void print_flow(const struct path_flow *flow)
{
	double rate = quantity_value(&flow->rate), burst = quantity_value(&flow->burst);
	struct short_text period = format_time(rounded(&flow->period));

	printf("Flow    ");
	if (flow->kind == ARRIVAL_BUCKET)
		printf("%.15g B/s (%.15g bit/s), burst %.15g B", rate, 8 * rate, burst);
	else if (flow->kind == ARRIVAL_STAIRCASE)
		printf("%.15g B every %s", burst, period.text);
	else if (flow->kind == ARRIVAL_PACKETS)
		printf("%llu packet%s every %s", flow->frames, flow->frames == 1 ? "" : "s",
		       period.text);
	else
		printf("any rate");
	if (!flow->min_size)
		printf(", packets of any size\n");
	else if (flow->min_size == flow->max_size)
		printf(", packets of %llu B\n", flow->min_size);
	else
		printf(", packets of %llu to %llu B\n", flow->min_size, flow->max_size);
}

static void print_hops(const struct path_options *options)
{
	for (size_t i = 0; i < own_hops(options); i++) {
		const struct path_hop *hop = &options->path.hops[i];

		if (path_options_has(options, PATH_OPTION_HOP))
			printf("Hop %-3zu ", i + 1);
		else
			printf("Path    ");
		if (path_options_has(options, PATH_OPTION_PATH))
			printf("delays from %s to %s, ", format_time(rounded(&hop->min_delay)).text,
			       format_time(rounded(&hop->max_delay)).text);
		printf("jitter %s", format_time(path_hop_jitter_ns(hop)).text);
		if (hop->has_rto && hop->rto.digits)
			printf(", RTO %s", format_time(rounded(&hop->rto)).text);
		else if (hop->has_rto)
			printf(", keeps order");
		putchar('\n');
	}
	if (options->margin.digits)
		printf("Host    jitter %s\n", format_time(rounded(&options->margin)).text);
	if (path_options_has(options, PATH_OPTION_RBO))
		printf("RBO     %llu B%s\n", options->path.rbo,
		       options->path.has_rbo ? "" : ", not used: the host may reorder further");
	printf("Loss    %s\n\n", options->path.lossless ? "none" : "possible");
}

static void print_time(const char *name, u64 ns, const char *source)
{
	printf("%-14s %-14s %s\n", name, format_time(ns).text, source);
}

static void print_size(const char *name, u64 bytes, const char *source)
{
	char text[32];

	snprintf(text, sizeof(text), "%llu B", bytes);
	printf("%-14s %-14s %s\n", name, text, source);
}

void path_plan_print(const struct path_options *options, const struct path_plan *plan)
{
	print_flow(&options->path.flow);
	print_hops(options);
	print_time("Jitter V", plan->jitter_ns, "before the buffer");
	print_time("RTO", plan->timeout_ns, plan->rto_source);
	print_size("RBO", plan->rbo_bytes, plan->rbo_source);
	print_time("Timeout T", plan->timeout_ns, "Theorem 2: the RTO");
	print_size("Buffer B", plan->buffer_bytes, buffer_source(plan));
	if (plan->buffer_packets)
		printf("%-14s %llu\n", "  in packets", plan->buffer_packets);
	print_time("Added delay", plan->added_delay_ns, "Theorem 4");
	print_time("Jitter after", plan->output_jitter_ns, "Theorem 4");
	if (plan->output_burst_bytes)
		print_size("Burst after", plan->output_burst_bytes, "Corollary 1");
}

static void set_u64(json_t *object, const char *key, u64 value)
{
	json_object_set_new(object, key, json_u64(value));
}

/* Zero stands for unknown. */
static void set_if_known(json_t *object, const char *key, u64 value)
{
	json_object_set_new(object, key, value ? json_u64(value) : json_null());
}

static json_t *flow_json(const struct path_flow *flow)
{
	static const char *const kinds[] = {
		[ARRIVAL_NONE] = "none",
		[ARRIVAL_BUCKET] = "leaky-bucket",
		[ARRIVAL_STAIRCASE] = "staircase",
		[ARRIVAL_PACKETS] = "packets",
	};
	json_t *object = json_pack("{ss}", "curve", kinds[flow->kind]);

	json_object_set_new(object, "rate_bytes_per_s",
			    flow->rate.digits ? json_real(quantity_value(&flow->rate)) :
						json_null());
	set_if_known(object, "burst_bytes", rounded(&flow->burst));
	set_if_known(object, "period_ns", rounded(&flow->period));
	set_if_known(object, "frames", flow->kind == ARRIVAL_PACKETS ? flow->frames : 0);
	set_if_known(object, "min_size_bytes", flow->min_size);
	set_if_known(object, "max_size_bytes", flow->max_size);
	return object;
}

static json_t *hops_json(const struct path_options *options)
{
	json_t *hops = json_array();

	for (size_t i = 0; i < own_hops(options); i++) {
		const struct path_hop *hop = &options->path.hops[i];

		json_array_append_new(
			hops, json_pack("{soso}", "jitter_ns", json_u64(path_hop_jitter_ns(hop)),
					"rto_ns",
					hop->has_rto ? json_u64(rounded(&hop->rto)) : json_null()));
	}
	return hops;
}

void path_plan_add_json(const struct path_options *options, const struct path_plan *plan,
			json_t *object)
{
	set_u64(object, "timeout_ns", plan->timeout_ns);
	set_u64(object, "buffer_bytes", plan->buffer_bytes);
	json_object_set_new(object, "buffer_packets",
			    plan->min_size ? json_u64(plan->buffer_packets) : json_null());
	set_u64(object, "rto_ns", plan->timeout_ns);
	set_u64(object, "rbo_bytes", plan->rbo_bytes);
	set_u64(object, "jitter_ns", plan->jitter_ns);
	set_u64(object, "added_delay_ns", plan->added_delay_ns);
	set_u64(object, "output_jitter_ns", plan->output_jitter_ns);
	set_if_known(object, "output_burst_bytes", plan->output_burst_bytes);
	json_object_set_new(object, "lossless", json_boolean(plan->lossless));
	json_object_set_new(object, "flow", flow_json(&options->path.flow));
	json_object_set_new(object, "hops", hops_json(options));
	set_u64(object, "margin_ns", rounded(&options->margin));
	json_object_set_new(object, "sources",
			    json_pack("{ssssssssss}", "rto", plan->rto_source, "rbo",
				      plan->rbo_source, "timeout", "Theorem 2", "buffer",
				      "Theorem 3", "added_delay", "Theorem 4"));
}
