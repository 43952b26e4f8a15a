// SPDX-License-Identifier: GPL-2.0
#include "judges/network_simulation.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "rigs/planned_buffer.h"
#include "traffic/random.h"

struct packet {
	struct reseq_host_packet host;
	u64 sent;
	u32 number;
	bool slow;
};

/* A packet that comes out of a stop's fabric, or without one, the timer of its buffer. */
struct event {
	u64 time, serial;
	u32 stop;
	struct packet *packet;
};

struct port {
	u64 finish; /* if it had no latency, and served at exactly its rate */
	u64 line_free;
};

struct stop {
	struct planned_buffer *buffer;
	u64 timer, fabric_free;
	u32 highest;
};

struct simulation {
	const struct network *network;
	struct adversary adversary;
	struct event *heap;
	size_t count, capacity;
	u64 serial;
	struct port *ports;
	struct stop *stops;
	struct observation *seen;
};

/* A packet that comes at the very deadline is in time. */
static bool is_before(const struct event *a, const struct event *b)
{
	if (a->time != b->time)
		return a->time < b->time;
	return !a->packet != !b->packet ? !b->packet : a->serial < b->serial;
}

static void schedule(struct simulation *sim, u64 time, u32 stop, struct packet *packet)
{
	struct event event = { time, sim->serial++, stop, packet };
	size_t at = sim->count;

	sim->heap = array_grow(sim->heap, sim->count++, &sim->capacity, sizeof(event));
	for (; at && is_before(&event, &sim->heap[(at - 1) / 2]); at = (at - 1) / 2)
		sim->heap[at] = sim->heap[(at - 1) / 2];
	sim->heap[at] = event;
}

static struct event next_event(struct simulation *sim)
{
	struct event *heap = sim->heap, first = heap[0], last = heap[--sim->count];
	size_t at = 0;

	for (size_t child = 1; child < sim->count; at = child, child = 2 * at + 1) {
		child += child + 1 < sim->count && is_before(&heap[child + 1], &heap[child]);
		if (!is_before(&heap[child], &last))
			break;
		heap[at] = heap[child];
	}
	heap[at] = last;
	return first;
}

static bool chance(struct simulation *sim, u32 percent)
{
	return random_below(&sim->adversary.seed, 100) < percent;
}

static bool is_slow(struct simulation *sim, u32 stop, const struct packet *packet, bool in_fabric)
{
	const struct network *network = sim->network;

	if (sim->adversary.script)
		return sim->adversary.script(network->nodes[network->stops[stop].node].name,
					     packet->number, in_fabric);
	return chance(sim, sim->adversary.whim_percent) ? chance(sim, 50) : packet->slow;
}

static u64 time_for(u32 bytes, double rate)
{
	return llround(bytes / rate);
}

/* Returns when the packet's last bit reaches @stop. */
static u64 cross_port(struct simulation *sim, u32 stop, const struct packet *packet, u64 now)
{
	u32 index = sim->network->stops[stop].port, len = packet->host.len;
	const struct net_port *settings = &sim->network->ports[index];
	struct port *port = &sim->ports[index];

	port->finish = max(port->finish, now) + time_for(len, settings->services->rate);
	if (is_slow(sim, stop, packet, false))
		port->line_free = port->finish + llround(settings->services->latency);
	else
		port->line_free = max(port->line_free, now) + time_for(len, settings->capacity);
	sim->seen[stop].port_delay = max(sim->seen[stop].port_delay, port->line_free - now);
	return port->line_free;
}

static u64 cross_fabric(struct simulation *sim, u32 stop, const struct packet *packet, u64 now)
{
	const struct net_fabric *fabric =
		&sim->network->nodes[sim->network->stops[stop].node].fabric;

	now += llround(is_slow(sim, stop, packet, true) ? fabric->max_delay : fabric->min_delay);
	if (fabric->rto == 0)
		now = sim->stops[stop].fabric_free = max(sim->stops[stop].fabric_free, now);
	return now;
}

static void leave_stop(struct simulation *sim, u32 stop, struct packet *packet, u64 now)
{
	const struct network *network = sim->network;
	struct observation *seen = &sim->seen[stop];

	seen->least_delay =
		seen->left++ ? min(seen->least_delay, now - packet->sent) : now - packet->sent;
	seen->most_delay = max(seen->most_delay, now - packet->sent);
	seen->out_of_order += packet->number < sim->stops[stop].highest;
	sim->stops[stop].highest = max(sim->stops[stop].highest, packet->number);

	for (u32 next = stop; next < network->flows[network->stops[stop].flow].end_stop; next++) {
		struct packet *copy;
		u64 arrival;

		if (network->stops[next].parent != stop)
			continue;
		arrival = cross_port(sim, next, packet, now);
		if (chance(sim, sim->adversary.loss_percent))
			continue;
		copy = xcalloc(1, sizeof(*copy));
		*copy = *packet;
		schedule(sim, cross_fabric(sim, next, copy, arrival), next, copy);
	}
	free(packet);
}

static void run_buffer(struct simulation *sim, const struct event *event)
{
	struct observation *seen = &sim->seen[event->stop];
	struct stop *stop = &sim->stops[event->stop];
	struct reseq_engine *engine = &stop->buffer->engine;
	struct packet *packet = event->packet;
	struct reseq_host_packet *released;
	u64 burst = 0;

	if (!packet)
		reseq_expire(engine, event->time + 1);
	else if (!planned_buffer_put(stop->buffer, &packet->host, packet->number, event->time))
		free(packet);
	while ((released = planned_buffer_take(stop->buffer))) {
		burst += released->len;
		leave_stop(sim, event->stop, container_of(released, struct packet, host),
			   event->time);
	}
	seen->burst_bytes = max(seen->burst_bytes, burst);
	seen->held_bytes = engine->totals.peak_bytes;
	seen->rto = engine->totals.counters.max_rto;
	if (reseq_deadline(engine) != RESEQ_NEVER && reseq_deadline(engine) != stop->timer) {
		stop->timer = reseq_deadline(engine);
		schedule(sim, stop->timer, event->stop, NULL);
	}
}

/* The bucket is full at *@full. Returns the first moment from @now on that has the tokens. */
static u64 take_tokens(const struct bucket *bucket, u32 len, u64 now, u64 *full)
{
	u64 depth = time_for(bucket->burst, bucket->rate);

	*full = max(*full, now) + time_for(len, bucket->rate);
	return max(now + depth, *full) - depth;
}

static void emit_flow(struct simulation *sim, const struct net_flow *flow)
{
	u64 *seed = &sim->adversary.seed, now = 0, full = 0, period_start = 0;

	for (u32 number = 1; number <= sim->adversary.packets; number++) {
		struct packet *packet = xcalloc(1, sizeof(*packet));
		bool pause = chance(sim, sim->adversary.pause_percent);

		packet->host.len = chance(sim, 70) ? flow->min_size : flow->max_size;
		if (flow->period == 0) {
			now = pause ? max(now, full) + random_below(seed, 20000) : now;
			now = take_tokens(flow->buckets, packet->host.len, now, &full);
		} else if ((number - 1) % (u32)flow->frames == 0) {
			u64 due = period_start + llround(flow->release_jitter) * chance(sim, 50);

			now = max(now, due);
			period_start += llround(flow->period);
		}
		packet->sent = now;
		packet->number = number;
		packet->slow = chance(sim, sim->adversary.slow_percent);
		schedule(sim, now, flow->first_stop, packet);
	}
}

struct observation *simulate_network(const struct analysis *plan, struct adversary adversary)
{
	const struct network *network = plan->network;
	struct simulation sim = {
		.network = network,
		.adversary = adversary,
		.ports = xcalloc(network->port_count, sizeof(*sim.ports)),
		.stops = xcalloc(network->stop_count, sizeof(*sim.stops)),
		.seen = xcalloc(network->stop_count, sizeof(*sim.seen)),
	};

	for (u32 i = 0; i < network->stop_count; i++)
		if (plan->stops[i].timeout > 0)
			sim.stops[i].buffer = planned_buffer_new(
				(u64)plan->stops[i].timeout - adversary.timeout_cut,
				analysis_buffer_bytes(plan, i) - adversary.bytes_cut);
	for (size_t i = 0; i < network->flow_count; i++)
		emit_flow(&sim, &network->flows[i]);
	while (sim.count) {
		struct event event = next_event(&sim);

		sim.seen[event.stop].arrived += !!event.packet;
		if (sim.stops[event.stop].buffer)
			run_buffer(&sim, &event);
		else if (event.packet)
			leave_stop(&sim, event.stop, event.packet, event.time);
	}
	for (u32 i = 0; i < network->stop_count; i++)
		planned_buffer_free(sim.stops[i].buffer);
	free(sim.stops);
	free(sim.ports);
	free(sim.heap);
	return sim.seen;
}
