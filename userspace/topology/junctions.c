// SPDX-License-Identifier: GPL-2.0
/* A function's flows are a table from each name to its group, or JSON's true for all. */
#include "topology/junctions.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "path/rule.h"
#include "text/encoding.h"

/* The group of a flow that is alone in it. */
#define ALONE 0

static int add_group(struct builder *builder, json_t *flows, char *names, struct error *error)
{
	u32 group = strchr(names, ',') ? ++builder->group_count : ALONE;
	char *name;

	while ((name = strsep(&names, ","))) {
		name = text_trim(name);
		if (table_get(flows, name) != NET_NONE)
			return error_set(error, "'%.60s' is listed twice", name);
		if (*name)
			table_set(flows, name, group);
	}
	return 0;
}

static int add_groups(struct builder *builder, json_t *flows, char *list, struct error *error)
{
	char *group;

	while ((group = strsep(&list, ";"))) {
		char *end = strrchr(group, '}'), *reference;

		group += strspn(group, TEXT_SPACES);
		if (!*group)
			continue;
		if (*group != '{' || !end || *(reference = text_trim(end + 1)) != ':')
			return error_set(error, "write groups like {f,g}:source;{h}:source");
		reference = text_trim(reference + 1);
		if (strcmp(reference, "source"))
			return error_set(
				error,
				"the reference point '%.60s' is not modelled; only source is",
				reference);
		*end = '\0';
		if (add_group(builder, flows, group + 1, error))
			return -1;
	}
	return 0;
}

int junction_parse_flows(struct builder *builder, enum port_function function, const char *text,
			 json_t **flows, struct error *error)
{
	char *copy;
	int err;

	if (function == FUNCTION_ELIMINATION && !strcmp(text, "all")) {
		*flows = json_true();
		return 0;
	}
	*flows = must_have(json_object());
	if (json_array_append_new(builder->flow_lists, *flows))
		must_have(NULL);
	copy = xstrdup(text);
	err = function == FUNCTION_ELIMINATION ? add_group(builder, *flows, copy, error) :
						 add_groups(builder, *flows, copy, error);
	free(copy);
	return err;
}

int junction_check_names(const struct builder *builder, struct error *error)
{
	json_t *flows, *group;
	const char *name;
	size_t i;

	json_array_foreach(builder->flow_lists, i, flows)
		json_object_foreach(flows, name, group)
			if (table_get(builder->flow_names, name) == NET_NONE)
				return error_set(
					error,
					"'%.60s' is listed for elimination, ordering or a regulator, but there is no such flow",
					name);
	return 0;
}

static u32 group_at(struct builder *builder, u32 port, enum port_function function)
{
	const json_t *flows = builder->functions[port].flows[function];

	return json_is_true(flows) ? ALONE : table_get(flows, builder_flow(builder)->name);
}

/* The junction that stands for a group's regulator: the first, which may be the next. */
static u32 find_regulator(struct builder *builder, u32 port, u32 group)
{
	u32 next = builder->network->junction_count;
	char key[32];

	if (group == NET_NONE)
		return NET_NONE;
	if (group == ALONE)
		return next;
	snprintf(key, sizeof(key), "%u %u", port, group);
	if (table_get(builder->regulators, key) == NET_NONE)
		table_set(builder->regulators, key, next);
	return table_get(builder->regulators, key);
}

int junction_at_port(struct builder *builder, struct net_junction *junction, struct error *error)
{
	const char *port = builder->network->ports[junction->port].name;
	bool eliminates = group_at(builder, junction->port, FUNCTION_ELIMINATION) != NET_NONE;
	u32 ordering = group_at(builder, junction->port, FUNCTION_ORDERING);
	u32 regulator = group_at(builder, junction->port, FUNCTION_REGULATOR);
	bool has_more = ordering != NET_NONE || regulator != NET_NONE;

	if (junction->input_count == 1 && !has_more)
		return 0;
	if (junction->input_count > 1 && !eliminates) {
		if (has_more)
			return error_set(
				error,
				"its copies are ordered or regulated at port %s, but not eliminated; add packet-elimination-function",
				port);
		builder_warn(builder, port,
			     "flow '%s': nothing eliminates its copies at port %s, so all go on",
			     builder_flow(builder)->name, port);
		return 0;
	}
	if (ordering != NET_NONE && ordering != ALONE)
		builder_leave_out(builder, "the ordering of several flows as one (port %.60s)",
				  port);
	junction->orders = ordering != NET_NONE;
	junction->regulator = find_regulator(builder, junction->port, regulator);
	return junction_add(builder, junction, error);
}

/* Parents come before their children. */
static u32 last_common_stop(const struct network *network, u32 a, u32 b)
{
	while (a != b)
		if (a > b)
			a = network->stops[a].parent;
		else
			b = network->stops[b].parent;
	return a;
}

static int check_ids(const struct net_junction *junction, struct error *error)
{
	for (u32 i = 0; i < junction->input_count; i++)
		for (u32 j = 0; junction->ids[i] && j <= i; j++)
			if (path_id_check(junction->ids[i], j < i ? junction->ids[j] : NULL, error))
				return error_wrap(error, "path-id");
	return 0;
}

int junction_add(struct builder *builder, struct net_junction *junction, struct error *error)
{
	struct network *network = builder->network;
	struct net_stop stop = { .node = network->stops[junction->inputs[0]].node,
				 .parent = junction->inputs[0],
				 .port = NET_NONE,
				 .junction = network->junction_count };
	struct net_junction *added;

	for (u32 i = 1; i < junction->input_count; i++)
		stop.parent = last_common_stop(network, stop.parent, junction->inputs[i]);
	junction->stop = network->stop_count;
	if (check_ids(junction, error) || builder_add_stop(builder, stop, error))
		return -1;
	network->junctions = array_grow(network->junctions, network->junction_count,
					&builder->junction_capacity, sizeof(*junction));
	added = &network->junctions[network->junction_count++];
	*added = *junction;
	for (u32 i = 0; i < junction->input_count; i++)
		added->ids[i] = junction->ids[i] ? xstrdup(junction->ids[i]) : NULL;
	builder_flow(builder)->has_junctions = true;
	junction->inputs[0] = junction->stop;
	junction->input_count = 1;
	return 0;
}
