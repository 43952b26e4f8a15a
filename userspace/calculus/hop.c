// SPDX-License-Identifier: GPL-2.0
#include "calculus/hop.h"

#include <math.h>

/* What floating point and the fixed point's slack can add to a whole number. */
static double tolerance(double value)
{
	return 1e-4 + value * 1e-13;
}

u64 round_bound(double value)
{
	return value < 0x1p62 ? (u64)fmax(0, ceil(value - fmin(tolerance(value), 0.5))) :
				1ULL << 62;
}

static double capacity_into(const struct network *network, const struct net_stop *stop)
{
	return stop->port == NET_NONE ? INFINITY : network->ports[stop->port].capacity;
}

double hop_line_rate(const struct network *network, const struct net_stop *stop)
{
	return network->line_shaping ? capacity_into(network, stop) : INFINITY;
}

/* The least time between two packets at the source: alpha's pseudo-inverse at 2 Lmin. */
static double source_spacing(const struct net_flow *flow)
{
	double spacing = flow->frames == 1 ? flow->period - flow->release_jitter : 0;

	for (size_t i = 0; i < flow->bucket_count; i++)
		spacing = fmax(spacing, (2 * flow->min_size - flow->buckets[i].burst) /
						flow->buckets[i].rate);
	return spacing;
}

static void add_delay(struct stop_bounds *bounds, double least, double most)
{
	double jitter = max(most - least, 0);

	bounds->delay += most;
	bounds->jitter += jitter;
	bounds->link_jitter += jitter;
	/* Theorem 7 */
	if (bounds->rto > 0)
		bounds->rto += jitter;
}

static void cross_fabric(const struct network *network, const struct net_stop *stop,
			 struct stop_bounds *bounds)
{
	const struct net_fabric *fabric = &network->nodes[stop->node].fabric;
	const struct net_flow *flow = &network->flows[stop->flow];
	double before = bounds->jitter, spacing, rto;

	add_delay(bounds, fabric->min_delay, fabric->max_delay);
	if (!flow->in_order)
		return;

	/* Theorem 5. On a line, two packets end a transmission time apart. */
	spacing =
		fmax(source_spacing(flow) - before, flow->min_size / capacity_into(network, stop));
	rto = fmin(fabric->max_delay - fabric->min_delay - spacing, fabric->rto);
	if (!round_bound(rto))
		return;
	bounds->reorder_jitter = bounds->jitter;
	if (bounds->came_in_order) {
		bounds->rto = rto;
		bounds->ref_capacity = hop_line_rate(network, stop);
		bounds->ref_jitter = before;
	}
}

/* Theorems 2 and 4. */
static void cross_buffer(const struct analysis_settings *settings, struct stop_bounds *bounds)
{
	bounds->timeout = round_bound(bounds->rto);
	if (!settings->lossless) {
		bounds->delay += bounds->timeout;
		bounds->jitter += bounds->timeout;
	}
	/* Without loss the buffer is free only as seen from a point where the flow was in order. */
	if (!settings->lossless || (!settings->paper && !bounds->came_in_order))
		bounds->link_jitter += bounds->timeout;
}

void hop_update(struct analysis *analysis, u32 index)
{
	const struct network *network = analysis->network;
	const struct net_stop *stop = &network->stops[index];
	struct stop_bounds bounds = {};

	if (stop->parent != NET_NONE) {
		double least = 0;

		if (network->packetizer && !analysis->settings.zero_min_delay)
			least = network->flows[stop->flow].min_size / capacity_into(network, stop);
		bounds = analysis->stops[stop->parent];
		if (bounds.timeout > 0)
			bounds.rto = 0;
		add_delay(&bounds, least, analysis->port_delays[stop->port]);
	}
	bounds.timeout = bounds.link_jitter = 0;
	bounds.came_in_order = bounds.rto == 0;
	if (network->nodes[stop->node].fabric.max_delay > 0)
		cross_fabric(network, stop, &bounds);
	if (bounds.rto > 0 && (stop->destination || analysis->placed[index]))
		cross_buffer(&analysis->settings, &bounds);
	analysis->stops[index] = bounds;
}

/* Where the paper leaves the curve unchanged, although the buffer can release a larger burst. */
static bool bursts_without_loss(const struct analysis *analysis, const struct stop_bounds *bounds)
{
	return analysis->settings.lossless && bounds->timeout > 0 && !bounds->came_in_order;
}

bool analysis_is_unsafe(const struct analysis *analysis, u32 index)
{
	const struct network *network = analysis->network;

	if (!analysis->settings.paper || !network->line_shaping ||
	    !bursts_without_loss(analysis, &analysis->stops[index]))
		return false;
	for (u32 child = index; child < network->flows[network->stops[index].flow].end_stop;
	     child++)
		if (network->stops[child].parent == index)
			return true;
	return false;
}

void hop_limit_curve(const struct analysis *analysis, u32 index, struct curve *curve)
{
	const struct network *network = analysis->network;
	const struct net_flow *flow = &network->flows[network->stops[index].flow];
	const struct stop_bounds *bounds = &analysis->stops[index];

	for (size_t i = 0; i < flow->bucket_count; i++)
		curve_limit(curve, bucket_shift(flow->buckets[i], bounds->jitter));
	/* Corollary 1, from the reference point. */
	if (bursts_without_loss(analysis, bounds) && isfinite(bounds->ref_capacity) &&
	    !analysis->settings.paper)
		curve_limit(curve,
			    bucket_shift((struct bucket){ flow->max_size, bounds->ref_capacity },
					 bounds->jitter - bounds->ref_jitter));
}

/* The most that the source sends in @window, less one packet if that is @overtaken. */
static double source_bytes(const struct net_flow *flow, double window, bool overtaken)
{
	double bytes = INFINITY, periods;

	for (size_t i = 0; i < flow->bucket_count; i++)
		bytes = fmin(bytes, bucket_shift(flow->buckets[i], window).burst);
	bytes -= overtaken * flow->min_size;
	if (flow->period == 0)
		return bytes;
	periods = floor((window + flow->release_jitter + tolerance(window)) / flow->period) + 1;
	return fmin(bytes, (periods * flow->frames - overtaken) * flow->max_size);
}

static double line_bytes(const struct net_flow *flow, double rate, double window)
{
	return isfinite(rate) ? flow->max_size + rate * window : INFINITY;
}

/* Theorem 3, with Theorem 6 and Corollary 2 if nothing is lost. */
u64 analysis_buffer_bytes(const struct analysis *analysis, u32 index)
{
	const struct network *network = analysis->network;
	const struct net_stop *stop = &network->stops[index];
	const struct net_fabric *fabric = &network->nodes[stop->node].fabric;
	const struct net_flow *flow = &network->flows[stop->flow];
	const struct stop_bounds *bounds = &analysis->stops[index];
	bool lossless = analysis->settings.lossless;
	double window = lossless ? bounds->reorder_jitter : bounds->jitter;
	double bytes = source_bytes(flow, window, lossless);

	if (!analysis->settings.paper) {
		/* The theorems hold from the reference point too, and no packet stays past T. */
		double from_ref =
			line_bytes(flow, bounds->ref_capacity, window - bounds->ref_jitter);
		double within_timeout =
			line_bytes(flow, hop_line_rate(network, stop),
				   fabric->max_delay - fabric->min_delay + bounds->timeout);

		bytes = fmin(bytes, fmin(from_ref - lossless * flow->min_size, within_timeout));
	}
	if (flow->min_size == flow->max_size)
		bytes = floor((bytes + tolerance(bytes)) / flow->max_size) * flow->max_size;
	return round_bound(bytes);
}
