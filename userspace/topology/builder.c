// SPDX-License-Identifier: GPL-2.0
#include "topology/builder.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

#define MAX_WARNINGS 10
#define MAX_VALUE    1e15
#define MIN_VALUE    1e-18

const char *const label_names[LABEL_COUNT] = {
	[LABEL_SEQ] = "seq", [LABEL_PORT] = "port", [LABEL_SRC] = "src",
	[LABEL_DST] = "dst", [LABEL_VLAN] = "vlan",
};

u32 table_get(const json_t *table, const char *key)
{
	const json_t *number = json_object_get(table, key);

	return number ? json_integer_value(number) : NET_NONE;
}

void table_set(json_t *table, const char *key, u32 number)
{
	if (json_object_set_new_nocheck(table, key, json_integer(number)))
		must_have(NULL);
}

bool word_in(const char *word, const char *list)
{
	size_t length = strlen(word);

	for (const char *at = list; length && (at = strstr(at + 1, word));)
		if (at[-1] == ' ' && at[length] == ' ')
			return true;
	return false;
}

void network_add_warning(struct network *network, const char *text)
{
	network->warnings =
		xreallocarray(network->warnings, network->warning_count + 1, sizeof(text));
	network->warnings[network->warning_count++] = xstrdup(text);
}

void builder_warn(struct builder *builder, const char *topic, const char *format, ...)
{
	size_t count = builder->network->warning_count;
	struct error warning;
	va_list args;

	if (count > MAX_WARNINGS || table_get(builder->warned, topic) != NET_NONE)
		return;
	table_set(builder->warned, topic, 0);
	va_start(args, format);
	vsnprintf(warning.text, sizeof(warning.text), format, args);
	va_end(args);
	if (count == MAX_WARNINGS)
		error_format(&warning, "further warnings are left out");
	error_prepend(&warning, "%s", builder->path);
	network_add_warning(builder->network, warning.text);
}

void builder_leave_out(struct builder *builder, const char *format, ...)
{
	struct network *network = builder->network;
	struct error what;
	va_list args;

	va_start(args, format);
	vsnprintf(what.text, sizeof(what.text), format, args);
	va_end(args);
	for (char *c = what.text; *c; c++)
		*c = iscntrl((u8)*c) ? '?' : *c;
	for (size_t i = 0; i < network->unmodelled_count; i++)
		if (i + 1 == MAX_WARNINGS ||
		    !strncmp(network->unmodelled[i], what.text, strcspn(what.text, "(")))
			return;
	network->unmodelled =
		xreallocarray(network->unmodelled, network->unmodelled_count + 1, sizeof(char *));
	network->unmodelled[network->unmodelled_count++] = xstrdup(what.text);
}

int builder_check_range(double value, struct error *error)
{
	if (value < 0)
		return error_set(error, "cannot be negative");
	if (value > MAX_VALUE || (value > 0 && value < MIN_VALUE))
		return error_set(error, "out of range; check the unit");
	return 0;
}

int builder_parse(const char *text, enum dimension dimension, const char *bare_unit, double *value,
		  struct error *error)
{
	struct quantity quantity;

	if (parse_quantity(text, dimension, bare_unit, &quantity, error))
		return -1;
	if (dimension == DIMENSION_RATE)
		quantity.exponent -= 9;
	*value = quantity_value(&quantity);
	return builder_check_range(*value, error);
}

static int check_name(const json_t *taken, const char *name, struct error *error)
{
	if (!name || !*name)
		return error_set(error, "needs a name");
	if (strlen(name) > MAX_NAME_BYTES)
		return error_set(error, "its name is over the limit of %d bytes", MAX_NAME_BYTES);
	/* Names are printed. C1 controls are 0xc2, then 0x80 to 0x9f. */
	for (const u8 *c = (const u8 *)name; *c; c++)
		if (iscntrl(*c) || (*c == 0xc2 && c[1] < 0xa0))
			return error_set(error, "its name has a control character");
	if (table_get(taken, name) != NET_NONE)
		return error_set(error, "the name '%s' is used twice", name);
	return 0;
}

static int check_fabric(struct net_fabric *fabric, struct error *error)
{
	if (isnan(fabric->max_delay) && !(isnan(fabric->min_delay) && isnan(fabric->rto)))
		return error_set(error, "a fabric needs its greatest delay");
	fabric->min_delay = fmax(fabric->min_delay, 0);
	fabric->max_delay = fmax(fabric->max_delay, 0);
	if (fabric->min_delay > fabric->max_delay)
		return error_set(error, "the fabric's least delay is above its greatest");
	if (fabric->rto + fabric->min_delay > fabric->max_delay * (1 + 1e-12))
		return error_set(error,
				 "the fabric's RTO is above its jitter, which is impossible");
	fabric->rto = fmin(fabric->rto, INFINITY);
	return 0;
}

int builder_add_node(struct builder *builder, const char *name, struct net_fabric fabric,
		     struct error *error)
{
	struct network *network = builder->network;
	size_t index = network->node_count;

	if (index == MAX_NODES)
		return error_set(error, "over the limit of %d nodes", MAX_NODES);
	if (check_name(builder->node_numbers, name, error) || check_fabric(&fabric, error))
		return -1;
	network->nodes =
		array_grow(network->nodes, index, &builder->node_capacity, sizeof(struct net_node));
	network->nodes[network->node_count++] =
		(struct net_node){ .name = xstrdup(name), .fabric = fabric };
	table_set(builder->node_numbers, name, index);
	return 0;
}

u32 builder_add_port(struct builder *builder, const char *name, double capacity,
		     const struct service *services, size_t count)
{
	struct network *network = builder->network;
	struct net_port port = { .name = xstrdup(name),
				 .capacity = capacity,
				 .services = xcalloc(count, sizeof(*services)),
				 .service_count = count };
	size_t index = network->port_count++;

	/* No queue is served faster than its line. */
	for (size_t i = 0; i < count; i++)
		port.services[i] =
			(struct service){ services[i].latency, fmin(services[i].rate, capacity) };
	network->ports = array_grow(network->ports, index, &builder->port_capacity, sizeof(port));
	network->ports[index] = port;
	builder->functions = xreallocarray(builder->functions, builder->port_capacity,
					   sizeof(*builder->functions));
	builder->functions[index] = (struct port_functions){};
	return index;
}

static int settle_sizes(struct builder *builder, struct net_flow *flow, double default_min_size,
			struct error *error)
{
	double burst = INFINITY;

	for (size_t i = 0; i < flow->bucket_count; i++) {
		if (flow->buckets[i].rate == 0)
			return error_set(error, "its rate must be above zero");
		burst = fmin(burst, flow->buckets[i].burst);
	}
	/* Other tools write zero for a size that they do not know. */
	if (!(flow->max_size > 0))
		flow->max_size = fmax(burst, flow->min_size);
	if (flow->max_size == 0)
		return error_set(error, "needs a burst or a packet size above zero");
	if (isnan(flow->min_size))
		flow->min_size = fmin(default_min_size, flow->max_size);
	if (flow->min_size > flow->max_size)
		return error_set(error, "its smallest packet, %g B, is above its largest, %g B",
				 flow->min_size, flow->max_size);
	if (burst < flow->max_size)
		builder_warn(builder, flow->name,
			     "flow '%s': a burst of %g B is below one packet; taken as %g B",
			     flow->name, burst, flow->max_size);
	for (size_t i = 0; i < flow->bucket_count; i++)
		flow->buckets[i].burst = fmax(flow->buckets[i].burst, flow->max_size);
	return 0;
}

int builder_add_flow(struct builder *builder, const struct net_flow *given, double default_min_size,
		     struct error *error)
{
	struct network *network = builder->network;
	struct net_flow *flow;

	if (check_name(builder->flow_names, given->name, error))
		return -1;
	table_set(builder->flow_names, given->name, network->flow_count);
	network->flows = array_grow(network->flows, network->flow_count, &builder->flow_capacity,
				    sizeof(*flow));
	flow = &network->flows[network->flow_count++];
	*flow = *given;
	flow->name = xstrdup(given->name);
	flow->buckets = xcalloc(flow->bucket_count, sizeof(*flow->buckets));
	memcpy(flow->buckets, given->buckets, flow->bucket_count * sizeof(*flow->buckets));
	for (int i = 0; i < LABEL_COUNT; i++)
		flow->labels[i] =
			given->labels[i] && *given->labels[i] ? xstrdup(given->labels[i]) : NULL;
	flow->first_stop = flow->end_stop = network->stop_count;
	return settle_sizes(builder, flow, default_min_size, error);
}

int builder_add_stop(struct builder *builder, struct net_stop stop, struct error *error)
{
	struct network *network = builder->network;

	if (network->stop_count == MAX_STOPS)
		return error_set(error, "over the limit of %d hops in all", MAX_STOPS);
	stop.flow = network->flow_count - 1;
	network->stops = array_grow(network->stops, network->stop_count, &builder->stop_capacity,
				    sizeof(stop));
	network->stops[network->stop_count++] = stop;
	builder_flow(builder)->end_stop = network->stop_count;
	return 0;
}
