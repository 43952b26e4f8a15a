// SPDX-License-Identifier: GPL-2.0
#include "calculus/port.h"

#include <math.h>
#include <stdlib.h>

#include "calculus/hop.h"
#include "common/memory.h"

#define NAMED_PORTS 8
#define MBITS	    8e3 /* per second, in a byte per nanosecond */

static int compare(u32 a, u32 b)
{
	return (a > b) - (a < b);
}

static int by_queue_and_input(const void *first, const void *second)
{
	const struct crossing *a = first, *b = second;

	if (a->port != b->port)
		return compare(a->port, b->port);
	if (a->class != b->class)
		return compare(b->class, a->class);
	if (a->input != b->input)
		return compare(a->input, b->input);
	return compare(a->to, b->to) ?: compare(a->from, b->from);
}

static struct crossing make_crossing(const struct network *network, u32 from, u32 to,
				     enum crossing_kind kind)
{
	return (struct crossing){
		.port = network->stops[to].port,
		.input = network->stops[from].port,
		.from = from,
		.to = to,
		.class = net_queue_class(network, &network->stops[to]),
		.kind = kind,
	};
}

/* Returns how many there are. With no @list, it only counts. */
static size_t list_crossings(const struct network *network, struct crossing *list)
{
	size_t count = 0;

	for (u32 i = 0; i < network->stop_count; i++) {
		const struct net_stop *stop = &network->stops[i];
		const struct net_junction *junction;

		if (stop->port == NET_NONE)
			continue;
		junction = net_junction(network, &network->stops[stop->parent]);
		if (list)
			list[count] = make_crossing(network, stop->parent, i,
						    junction ? CROSSING_OUTPUT : CROSSING_PLAIN);
		count++;
		for (u32 j = 0; junction && j < junction->input_count; j++, count++)
			if (list)
				list[count] = make_crossing(network, junction->inputs[j], i,
							    CROSSING_INPUT);
	}
	return count;
}

static void join_queue(struct port_queue *entry, const struct network *network,
		       const struct crossing *crossing)
{
	const struct net_stop *stop = &network->stops[crossing->to];
	const struct net_flow *flow = &network->flows[stop->flow];
	struct queue *queue = &entry->queue;

	entry->end++;
	entry->has_junctions |= crossing->kind != CROSSING_PLAIN;
	queue->idle_slope = net_idle_slope(&network->ports[crossing->port], flow);
	queue->largest = max(queue->largest, flow->max_size);
	if (crossing->kind != CROSSING_INPUT && !stop->shares_port)
		queue->load += source_rate(flow);
}

static void find_blockers(struct ports *ports, const struct port_range *range, double largest)
{
	for (size_t i = range->end_queue; i > range->first_queue; i--) {
		struct queue *queue = &ports->queues[i - 1].queue;

		queue->is_lowest = i == range->end_queue;
		queue->largest_below = largest;
		largest = max(largest, queue->largest);
	}
}

void ports_init(struct ports *ports, const struct network *network)
{
	size_t count = list_crossings(network, NULL), queues = 0, capacity = 0;

	*ports = (struct ports){
		.crossings = xcalloc(count, sizeof(*ports->crossings)),
		.ranges = xcalloc(network->port_count, sizeof(*ports->ranges)),
	};
	list_crossings(network, ports->crossings);
	qsort(ports->crossings, count, sizeof(*ports->crossings), by_queue_and_input);
	for (size_t i = 0; i < count; i++) {
		const struct crossing *crossing = &ports->crossings[i];
		struct port_range *range = &ports->ranges[crossing->port];

		if (!range->end)
			*range = (struct port_range){ .first = i, .first_queue = queues };
		if (i == range->first || crossing->class != crossing[-1].class) {
			ports->queues = array_grow(ports->queues, queues, &capacity,
						   sizeof(*ports->queues));
			ports->queues[queues++] = (struct port_queue){ .first = i, .end = i };
		}
		join_queue(&ports->queues[queues - 1], network, crossing);
		range->end = i + 1;
		range->end_queue = queues;
	}
	for (size_t i = 0; i < network->port_count; i++)
		find_blockers(ports, &ports->ranges[i], network->ports[i].sharing.best_effort_size);
}

void ports_free(struct ports *ports)
{
	scheduler_free(&ports->scheduler);
	free(ports->crossings);
	free(ports->queues);
	free(ports->ranges);
	free(ports->curve.buckets);
	free(ports->arrivals.buckets);
	free(ports->link_sum.bends);
	free(ports->queue_sum.bends);
}

void port_list_add(struct error *list, size_t count, const char *name)
{
	struct error before = *list;

	if (count <= NAMED_PORTS)
		error_format(list, "%s%s%s", before.text, count ? ", " : "",
			     count < NAMED_PORTS ? name : "and more");
}

static bool exceeds(double load, double rate)
{
	return load > rate * (1 + 1e-12);
}

static int check_load(const struct ports *ports, const struct network *network, struct error *error)
{
	struct error list = {}, entry;
	size_t count = 0;

	for (u32 i = 0; i < network->port_count; i++) {
		const struct net_port *port = &network->ports[i];
		double load = port->sharing.control.rate, rate = 0;

		for (size_t j = ports->ranges[i].first_queue; j < ports->ranges[i].end_queue; j++)
			load += ports->queues[j].queue.load;
		for (size_t j = 0; j < port->service_count; j++)
			rate = max(rate, port->services[j].rate);
		if (!exceeds(load, rate))
			continue;
		error_format(&entry, "%.60s (%.9g of %.9g Mbit/s)", port->name, load * MBITS,
			     rate * MBITS);
		port_list_add(&list, count++, entry.text);
	}
	if (count)
		return error_set(error,
				 "overloaded port%s: %s; lower the flows' rates, or move some",
				 count > 1 ? "s" : "", list.text);
	return 0;
}

/* @top_rate is of the traffic above the shapers, and @slopes include this one. */
static int check_shaper(const struct net_port *port, const struct queue *queue, double top_rate,
			double slopes, struct error *error)
{
	double rate;

	if (isinf(port->capacity) || port->service_count > 1 ||
	    port->services->rate != port->capacity)
		return error_set(
			error,
			"a shaper needs the line's capacity, and no service rate below that; the idle slope is its share");
	if (exceeds(top_rate + slopes, port->capacity) ||
	    top_rate + (slopes - queue->idle_slope) >= port->capacity)
		return error_set(
			error,
			"the idle slopes and the traffic above them take %.9g of %.9g Mbit/s; lower a slope",
			(top_rate + slopes) * MBITS, port->capacity * MBITS);
	rate = shaped_rate(port, queue->idle_slope, top_rate);
	if (exceeds(queue->load, rate))
		return error_set(
			error,
			"its shaper is overloaded (%.9g of %.9g Mbit/s); raise the idle slope, or lower the flows' rates",
			queue->load * MBITS, rate * MBITS);
	return 0;
}

static int check_shapers(const struct ports *ports, const struct network *network, u32 index,
			 struct error *error)
{
	const struct net_port *port = &network->ports[index];
	double top_rate = port->sharing.control.rate, slopes = 0;

	for (size_t i = ports->ranges[index].first_queue; i < ports->ranges[index].end_queue; i++) {
		const struct port_queue *entry = &ports->queues[i];
		u32 flow = network->stops[ports->crossings[entry->first].to].flow;
		int err;

		if (entry->queue.idle_slope == 0) {
			top_rate += entry->queue.load;
			continue;
		}
		if (slopes > 0 && entry[-1].queue.idle_slope == 0)
			err = error_set(
				error,
				"a class without a shaper between two with one is not modelled");
		else
			err = check_shaper(port, &entry->queue, top_rate,
					   slopes + entry->queue.idle_slope, error);
		if (err)
			return error_wrap(error, "port %.60s, priority %u", port->name,
					  network->flows[flow].priority);
		slopes += entry->queue.idle_slope;
	}
	return 0;
}

int ports_check(const struct ports *ports, const struct network *network, struct error *error)
{
	if (check_load(ports, network, error))
		return -1;
	for (u32 i = 0; i < network->port_count; i++)
		if (check_shapers(ports, network, i, error))
			return -1;
	return 0;
}

/* Adds the flows that came in over one line to the queue's sum. Returns the crossing after them. */
static const struct crossing *add_line(struct ports *ports, const struct analysis *analysis,
				       const struct crossing *first, const struct crossing *end,
				       enum crossing_kind left_out)
{
	const struct network *network = analysis->network;
	double rate = hop_line_rate(network, &network->stops[first->from]), largest = 0, jitter = 0;
	const struct crossing *crossing;

	for (crossing = first; crossing < end && crossing->input == first->input; crossing++) {
		const struct net_stop *stop = &network->stops[crossing->to];
		double held = 0;

		if (stop->shares_port || crossing->kind == left_out)
			continue;
		if (crossing->kind == CROSSING_INPUT)
			held = analysis->stops[stop->parent].link_jitter;
		hop_limit_curve(analysis, crossing->from, held, &ports->curve);
		curve_move_to_sum(&ports->curve, &ports->link_sum);
		largest = max(largest, network->flows[stop->flow].max_size);
		jitter = max(jitter, analysis->stops[crossing->from].link_jitter + held);
	}
	curve_move_from_sum(&ports->curve, &ports->link_sum);
	/* Fabrics and buffers handle whole packets, even if the ports do not. */
	if (!network->packetizer && jitter == 0)
		largest = 0;
	if (isfinite(rate))
		curve_limit(&ports->curve, bucket_shift((struct bucket){ largest, rate }, jitter));
	curve_move_to_sum(&ports->curve, &ports->queue_sum);
	return crossing;
}

static void limit_arrivals(struct ports *ports, const struct analysis *analysis,
			   const struct port_queue *queue, enum crossing_kind left_out)
{
	const struct crossing *end = &ports->crossings[queue->end];

	for (const struct crossing *next = &ports->crossings[queue->first]; next < end;)
		next = add_line(ports, analysis, next, end, left_out);
	curve_move_from_sum(&ports->arrivals, &ports->queue_sum);
}

void port_bound_delays(struct ports *ports, const struct analysis *analysis, u32 port,
		       double *delays)
{
	const struct net_port *settings = &analysis->network->ports[port];
	const struct port_range *range = &ports->ranges[port];
	double shared;

	scheduler_start(&ports->scheduler, settings);
	for (size_t i = range->first_queue; i < range->end_queue; i++) {
		const struct port_queue *queue = &ports->queues[i];

		limit_arrivals(ports, analysis, queue, CROSSING_INPUT);
		if (queue->has_junctions)
			limit_arrivals(ports, analysis, queue, CROSSING_OUTPUT);
		delays[ports->crossings[queue->first].class] =
			scheduler_serve(&ports->scheduler, &queue->queue, &ports->arrivals);
	}
	if (!settings->sharing.maybe_one_queue)
		return;
	shared = scheduler_serve_as_one(&ports->scheduler, &ports->arrivals);
	for (size_t i = 0; i < analysis->network->class_count; i++)
		delays[i] = max(delays[i], shared);
}
