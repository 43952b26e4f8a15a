// SPDX-License-Identifier: GPL-2.0
#include "topology/reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/memory.h"
#include "text/encoding.h"
#include "topology/builder.h"
#include "topology/formats.h"
#include "topology/saihu_values.h"
#include "topology/classes.h"
#include "topology/junctions.h"
#include "topology/routes.h"

static void builder_start(struct builder *builder, const char *path)
{
	*builder = (struct builder){
		.network = xcalloc(1, sizeof(struct network)),
		.path = path,
		.node_numbers = must_have(json_object()),
		.flow_names = must_have(json_object()),
		.regulators = must_have(json_object()),
		.warned = must_have(json_object()),
		.routes = routes_new(),
		.flow_lists = must_have(json_array()),
	};
}

static int builder_finish(struct builder *builder, struct error *error)
{
	struct network *network = builder->network;
	struct error warning;

	if (!network->flow_count)
		return error_set(error, "%s: the network has no flows", builder->path);
	if (junction_check_names(builder, error))
		return error_wrap(error, "%s", builder->path);
	classes_finish(builder);
	if (network->unmodelled_count) {
		error_format(&warning, "%s: the bounds do not hold, since they leave out %s",
			     builder->path, network->unmodelled[0]);
		network_add_warning(network, warning.text);
	}
	return 0;
}

/* This leaves builder->network to the caller. */
static void builder_end(struct builder *builder)
{
	json_decref(builder->node_numbers);
	json_decref(builder->flow_names);
	json_decref(builder->warned);
	json_decref(builder->regulators);
	json_decref(builder->flow_lists);
	routes_free(builder->routes);
	free(builder->priorities.first);
	free(builder->functions);
}

static int parse_text(struct builder *builder, const struct text *text, struct error *error)
{
	const char *start = text->bytes + strspn(text->bytes, TEXT_SPACES);

	if (*start == '<')
		return wopanet_parse(builder, text, error);
	if (*start == '{' || saihu_is_comment(start))
		return saihu_parse(builder, text, error);
	return error_set(error, "%s: %s", builder->path,
			 *start ? "this is neither WOPANet XML nor Saihu JSON" :
				  "the file is empty");
}

struct network *network_parse(const char *path, const char *bytes, size_t length,
			      struct error *error)
{
	struct builder builder;
	struct text text;
	int err;

	if (text_decode(bytes, length, &text, error)) {
		error_prepend(error, "%s", path);
		return NULL;
	}
	builder_start(&builder, path);
	err = parse_text(&builder, &text, error) ?: builder_finish(&builder, error);
	builder_end(&builder);
	free(text.bytes);
	if (!err)
		return builder.network;
	network_free(builder.network);
	return NULL;
}

/* Returns an errno. */
static int read_all(FILE *file, char **bytes, size_t *length)
{
	size_t capacity = 0;
	struct stat status;

	if (!fstat(fileno(file), &status) && status.st_size > MAX_FILE_BYTES)
		return EFBIG;
	while (!feof(file)) {
		if (*length == capacity) {
			capacity = min(2 * capacity + BUFSIZ, MAX_FILE_BYTES + 1);
			*bytes = xreallocarray(*bytes, capacity, 1);
		}
		*length += fread(*bytes + *length, 1, capacity - *length, file);
		if (ferror(file))
			return errno;
		if (*length > MAX_FILE_BYTES)
			return EFBIG;
	}
	return 0;
}

struct network *network_read(const char *path, struct error *error)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	struct network *network = NULL;
	char *bytes = NULL;
	size_t length = 0;
	int cause = file ? read_all(file, &bytes, &length) : errno;

	if (file && file != stdin)
		fclose(file);
	if (cause == EFBIG)
		error_format(error, "%s: over the limit of %d MiB for a network file", path,
			     MAX_FILE_BYTES >> 20);
	else if (cause)
		error_format(error, "cannot read %s: %s", path, strerror(cause));
	else
		network = network_parse(path, bytes, length, error);
	free(bytes);
	return network;
}

void network_free(struct network *network)
{
	if (!network)
		return;
	for (size_t i = 0; i < network->node_count; i++)
		free(network->nodes[i].name);
	for (size_t i = 0; i < network->port_count; i++) {
		free(network->ports[i].name);
		free(network->ports[i].services);
	}
	for (size_t i = 0; i < network->flow_count; i++) {
		free(network->flows[i].name);
		free(network->flows[i].buckets);
		for (int label = 0; label < LABEL_COUNT; label++)
			free(network->flows[i].labels[label]);
	}
	for (size_t i = 0; i < network->warning_count; i++)
		free(network->warnings[i]);
	for (size_t i = 0; i < network->unmodelled_count; i++)
		free(network->unmodelled[i]);
	for (size_t i = 0; i < network->junction_count; i++)
		for (u32 j = 0; j < network->junctions[i].input_count; j++)
			free(network->junctions[i].ids[j]);
	free(network->warnings);
	free(network->unmodelled);
	free(network->junctions);
	free(network->nodes);
	free(network->ports);
	free(network->flows);
	free(network->stops);
	free(network->name);
	free(network);
}

u32 network_find_node(const struct network *network, const char *name)
{
	for (u32 i = 0; i < network->node_count; i++)
		if (!strcmp(network->nodes[i].name, name))
			return i;
	return NET_NONE;
}
