// SPDX-License-Identifier: GPL-2.0
/*
 * A port's delay depends on the jitter that its flows have met, and so on the
 * ports before it. Ports are visited upstream first, which settles a network
 * without cycles in one sweep. With cycles, delays start at zero and only
 * rise, sweep after sweep, until none has to.
 */
#include "calculus/analysis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "calculus/hop.h"
#include "common/memory.h"

/* A cycle counts as diverging past this delay, eleven days, or after both of these efforts. */
#define MAX_DELAY	1e15
#define PATIENCE_SWEEPS 1000
#define PATIENCE_WORK	10000000

#define NAMED_PORTS 8

/* A flow at a port. */
struct crossing {
	u32 port;
	u32 input; /* the port before, or NET_NONE for a local source */
	u32 stop;  /* where it goes */
};

struct port_state {
	size_t first, end; /* its crossings */
	size_t cursor;	   /* for order_ports() */
	u64 computed_at;   /* on the schedule's clock */
	u64 changed_at;	   /* when the bounds of a flow behind it last did */
	double rise;	   /* of its delay, in this sweep */
	bool seen;
};

struct schedule {
	struct crossing *crossings; /* by port, then by input */
	struct port_state *ports;
	u32 *order;
	size_t order_count;
	u64 clock;
	struct curve curve;
	struct curve_sum link_sum, port_sum;
};

static int by_port_and_input(const void *first, const void *second)
{
	const struct crossing *a = first, *b = second;

	if (a->port != b->port)
		return a->port < b->port ? -1 : 1;
	if (a->input != b->input)
		return a->input < b->input ? -1 : 1;
	return a->stop < b->stop ? -1 : a->stop > b->stop;
}

static void list_crossings(struct schedule *schedule, const struct network *network)
{
	struct crossing *crossings = xcalloc(network->stop_count, sizeof(*crossings));
	size_t count = 0;

	for (u32 i = 0; i < network->stop_count; i++) {
		const struct net_stop *stop = &network->stops[i];

		if (stop->parent != NET_NONE)
			crossings[count++] =
				(struct crossing){ stop->port, network->stops[stop->parent].port,
						   i };
	}
	qsort(crossings, count, sizeof(*crossings), by_port_and_input);
	for (size_t i = 0; i < count; i++) {
		struct port_state *port = &schedule->ports[crossings[i].port];

		if (!port->end)
			port->first = port->cursor = i;
		port->end = i + 1;
	}
	schedule->crossings = crossings;
}

/* Depth first through each port's inputs. */
static void order_ports(struct schedule *schedule, size_t port_count)
{
	u32 *stack = xcalloc(port_count, sizeof(*stack));
	struct port_state *ports = schedule->ports;

	for (u32 root = 0; root < port_count; root++) {
		size_t depth = 0;

		if (ports[root].seen || !ports[root].end)
			continue;
		ports[root].seen = true;
		stack[depth++] = root;
		while (depth) {
			struct port_state *port = &ports[stack[depth - 1]];
			u32 input;

			if (port->cursor == port->end) {
				schedule->order[schedule->order_count++] = stack[--depth];
				continue;
			}
			input = schedule->crossings[port->cursor++].input;
			if (input != NET_NONE && !ports[input].seen) {
				ports[input].seen = true;
				stack[depth++] = input;
			}
		}
	}
	free(stack);
}

struct analysis *analysis_new(const struct network *network, struct analysis_settings settings)
{
	struct analysis *analysis = xcalloc(1, sizeof(*analysis));
	struct schedule *schedule = xcalloc(1, sizeof(*schedule));

	schedule->ports = xcalloc(network->port_count, sizeof(*schedule->ports));
	schedule->order = xcalloc(network->port_count, sizeof(*schedule->order));
	list_crossings(schedule, network);
	order_ports(schedule, network->port_count);
	*analysis = (struct analysis){
		.network = network,
		.settings = settings,
		.placed = xcalloc(network->stop_count, sizeof(*analysis->placed)),
		.stops = xcalloc(network->stop_count, sizeof(*analysis->stops)),
		.port_delays = xcalloc(network->port_count, sizeof(*analysis->port_delays)),
		.schedule = schedule,
	};
	return analysis;
}

void analysis_free(struct analysis *analysis)
{
	if (!analysis)
		return;
	free(analysis->schedule->crossings);
	free(analysis->schedule->ports);
	free(analysis->schedule->order);
	free(analysis->schedule->curve.buckets);
	free(analysis->schedule->link_sum.bends);
	free(analysis->schedule->port_sum.bends);
	free(analysis->schedule);
	free(analysis->placed);
	free(analysis->stops);
	free(analysis->port_delays);
	free(analysis);
}

/* Adds to a list of ports in an error, which has @count of them so far. */
static void name_port(struct error *list, size_t count, const char *name)
{
	struct error before = *list;

	if (count <= NAMED_PORTS)
		error_format(list, "%s%s%s", before.text, count ? ", " : "",
			     count < NAMED_PORTS ? name : "and more");
}

static double port_load(const struct analysis *analysis, u32 index)
{
	const struct port_state *port = &analysis->schedule->ports[index];
	const struct network *network = analysis->network;
	double load = 0;

	for (size_t i = port->first; i < port->end; i++) {
		const struct net_stop *stop =
			&network->stops[analysis->schedule->crossings[i].stop];
		const struct net_flow *flow = &network->flows[stop->flow];
		double rate = INFINITY;

		for (size_t j = 0; j < flow->bucket_count; j++)
			rate = min(rate, flow->buckets[j].rate);
		load += stop->shares_port ? 0 : rate;
	}
	return load;
}

static int check_load(const struct analysis *analysis, struct error *error)
{
	struct error list = {}, entry;
	size_t count = 0;

	for (u32 i = 0; i < analysis->network->port_count; i++) {
		const struct net_port *port = &analysis->network->ports[i];
		double load = port_load(analysis, i), rate = 0;

		for (size_t j = 0; j < port->service_count; j++)
			rate = max(rate, port->services[j].rate);
		if (load <= rate * (1 + 1e-12))
			continue;
		error_format(&entry, "%.60s (%.9g of %.9g Mbit/s)", port->name, load * 8e3,
			     rate * 8e3);
		name_port(&list, count++, entry.text);
	}
	if (count)
		return error_set(error,
				 "overloaded port%s: %s; lower the flows' rates, or move some",
				 count > 1 ? "s" : "", list.text);
	return 0;
}

/* Adds the flows that came in over one line to the port's sum. Returns the crossing after them. */
static size_t add_input(struct analysis *analysis, size_t first, size_t end)
{
	const struct network *network = analysis->network;
	struct schedule *schedule = analysis->schedule;
	const struct crossing *crossings = schedule->crossings;
	const struct net_stop *from = &network->stops[network->stops[crossings[first].stop].parent];
	double rate = hop_line_rate(network, from), largest = 0, jitter = 0;
	size_t i;

	for (i = first; i < end && crossings[i].input == crossings[first].input; i++) {
		const struct net_stop *stop = &network->stops[crossings[i].stop];

		if (stop->shares_port)
			continue;
		hop_limit_curve(analysis, stop->parent, &schedule->curve);
		curve_move_to_sum(&schedule->curve, &schedule->link_sum);
		largest = max(largest, network->flows[stop->flow].max_size);
		jitter = max(jitter, analysis->stops[stop->parent].link_jitter);
	}
	curve_move_from_sum(&schedule->curve, &schedule->link_sum);
	/* Fabrics and buffers handle whole packets, even if the ports do not. */
	if (!network->packetizer && jitter == 0)
		largest = 0;
	if (isfinite(rate))
		curve_limit(&schedule->curve,
			    bucket_shift((struct bucket){ largest, rate }, jitter));
	curve_move_to_sum(&schedule->curve, &schedule->port_sum);
	return i;
}

static bool is_stale(const struct schedule *schedule, const struct port_state *port)
{
	for (size_t i = port->first; port->computed_at && i < port->end; i++) {
		u32 input = schedule->crossings[i].input;

		if (input != NET_NONE && schedule->ports[input].changed_at > port->computed_at)
			return true;
	}
	return !port->computed_at;
}

static bool same_bounds(const struct stop_bounds *a, const struct stop_bounds *b)
{
	return a->delay == b->delay && a->jitter == b->jitter && a->rto == b->rto &&
	       a->reorder_jitter == b->reorder_jitter && a->ref_jitter == b->ref_jitter;
}

static void update_port(struct analysis *analysis, u32 index)
{
	const struct net_port *settings = &analysis->network->ports[index];
	struct schedule *schedule = analysis->schedule;
	struct port_state *port = &schedule->ports[index];
	double delay;

	for (size_t i = port->first; i < port->end;)
		i = add_input(analysis, i, port->end);
	delay = curve_delay(&schedule->port_sum, settings->services, settings->service_count,
			    &schedule->curve);
	if (delay > analysis->port_delays[index]) {
		/* Overshoot a little, or the fixed point would be approached for ever. */
		if (port->computed_at)
			delay += 1e-6 + delay * 1e-14;
		port->rise = delay - analysis->port_delays[index];
		analysis->port_delays[index] = delay;
	}
	port->computed_at = ++schedule->clock;
	for (size_t i = port->first; i < port->end; i++) {
		u32 stop = schedule->crossings[i].stop;
		struct stop_bounds old = analysis->stops[stop];

		hop_update(analysis, stop);
		if (!same_bounds(&old, &analysis->stops[stop]))
			port->changed_at = schedule->clock;
	}
	analysis->work += port->end - port->first;
}

static u32 fastest_rising_input(const struct schedule *schedule, u32 index)
{
	const struct port_state *ports = schedule->ports;
	u32 fastest = NET_NONE;

	for (size_t i = ports[index].first; i < ports[index].end; i++) {
		u32 input = schedule->crossings[i].input;

		if (input != NET_NONE &&
		    (fastest == NET_NONE || ports[input].rise > ports[fastest].rise))
			fastest = input;
	}
	return fastest;
}

/* Follows the growth upstream from @culprit, into the cycle that feeds it. */
static int explain_divergence(const struct analysis *analysis, u32 culprit, struct error *error)
{
	const struct schedule *schedule = analysis->schedule;
	const struct net_port *ports = analysis->network->ports;
	bool *passed = xcalloc(analysis->network->port_count, sizeof(*passed));
	struct error list = {};
	u32 port = culprit;
	size_t count = 0;

	for (; port != NET_NONE && !passed[port]; port = fastest_rising_input(schedule, port))
		passed[port] = true;
	for (; port != NET_NONE && passed[port]; port = fastest_rising_input(schedule, port)) {
		passed[port] = false;
		name_port(&list, count++, ports[port].name);
	}
	free(passed);
	if (!count)
		return error_set(error, "the delay at port %s is out of range; check the units",
				 ports[culprit].name);
	return error_set(
		error,
		"the bounds diverge on the cycle of ports %s; lower its load, or reroute a flow to break it",
		list.text);
}

/* Returns false if nothing was left to do. *@fastest is the port whose delay rose most. */
static bool sweep(struct analysis *analysis, u32 *fastest)
{
	struct schedule *schedule = analysis->schedule;
	bool any = false;

	for (size_t i = 0; i < schedule->order_count; i++) {
		u32 index = schedule->order[i];
		struct port_state *port = &schedule->ports[index];

		port->rise = 0;
		if (!is_stale(schedule, port))
			continue;
		update_port(analysis, index);
		if (!any || port->rise > schedule->ports[*fastest].rise)
			*fastest = index;
		any = true;
		if (analysis->port_delays[index] > MAX_DELAY) {
			*fastest = index;
			break;
		}
	}
	return any;
}

int analysis_run(struct analysis *analysis, struct error *error)
{
	const struct network *network = analysis->network;
	u64 start = analysis->work;
	u32 fastest;

	if (check_load(analysis, error))
		return -1;
	for (size_t i = 0; i < network->port_count; i++) {
		analysis->port_delays[i] = 0;
		analysis->schedule->ports[i].computed_at = 0;
		analysis->schedule->ports[i].rise = 0;
	}
	for (u32 i = 0; i < network->stop_count; i++)
		hop_update(analysis, i);
	analysis->work += network->stop_count;

	for (int sweeps = 1; sweep(analysis, &fastest); sweeps++)
		if (analysis->port_delays[fastest] > MAX_DELAY ||
		    (sweeps >= PATIENCE_SWEEPS && analysis->work - start >= PATIENCE_WORK))
			return explain_divergence(analysis, fastest, error);
	return 0;
}

struct flow_bounds analysis_flow(const struct analysis *analysis, const struct net_flow *flow)
{
	double delay = 0, jitter = 0;

	for (u32 stop = flow->first_stop; stop < flow->end_stop; stop++) {
		if (analysis->network->stops[stop].destination) {
			delay = max(delay, analysis->stops[stop].delay);
			jitter = max(jitter, analysis->stops[stop].jitter);
		}
	}
	return (struct flow_bounds){ round_bound(delay), round_bound(jitter) };
}

size_t analysis_buffer_count(const struct analysis *analysis)
{
	size_t count = 0;

	for (size_t i = 0; i < analysis->network->stop_count; i++)
		count += analysis->stops[i].timeout > 0;
	return count;
}
