// SPDX-License-Identifier: GPL-2.0
#include "calculus/source.h"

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

u64 round_least(double value)
{
	return round_bound(floor(value + fmin(tolerance(value), 0.5)));
}

static double whole_times(double value, double unit)
{
	return floor((value + tolerance(value)) / unit);
}

u64 round_buffer(const struct net_flow *flow, double bytes)
{
	if (flow->min_size == flow->max_size)
		bytes = whole_times(bytes, flow->max_size) * flow->max_size;
	return round_bound(bytes);
}

double source_rate(const struct net_flow *flow)
{
	double rate = INFINITY;

	for (size_t i = 0; i < flow->bucket_count; i++)
		rate = min(rate, flow->buckets[i].rate);
	return rate;
}

double source_spacing(const struct net_flow *flow)
{
	double spacing = flow->frames == 1 ? flow->period - flow->release_jitter : 0;

	for (size_t i = 0; i < flow->bucket_count; i++)
		spacing = fmax(spacing, (2 * flow->min_size - flow->buckets[i].burst) /
						flow->buckets[i].rate);
	return spacing;
}

double source_pause(const struct net_flow *flow)
{
	if (flow->period > 0)
		return flow->period + flow->release_jitter;
	return flow->max_size / source_rate(flow);
}

static double bucket_bytes(const struct net_flow *flow, double window)
{
	double bytes = INFINITY;

	for (size_t i = 0; i < flow->bucket_count; i++)
		bytes = fmin(bytes, bucket_shift(flow->buckets[i], window).burst);
	return bytes;
}

static double periodic_packets(const struct net_flow *flow, double window)
{
	if (flow->period == 0)
		return INFINITY;
	return (whole_times(window + flow->release_jitter, flow->period) + 1) * flow->frames;
}

double source_bytes(const struct net_flow *flow, double window, bool overtaken)
{
	return fmin(bucket_bytes(flow, window) - overtaken * flow->min_size,
		    (periodic_packets(flow, window) - overtaken) * flow->max_size);
}

double source_packets(const struct net_flow *flow, double window)
{
	if (flow->min_size == 0)
		return periodic_packets(flow, window);
	return fmin(whole_times(bucket_bytes(flow, window), flow->min_size),
		    periodic_packets(flow, window));
}
