// SPDX-License-Identifier: GPL-2.0
#include "topology/wopanet_attributes.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define DEFAULT_MIN_SIZE 64
#define DEFAULT_OVERHEAD 16

/* Where attributes are looked up. After a failure, err stays set and lookups give NAN. */
struct source {
	const struct xml_element *element, *defaults;
	struct error *error;
	int err;
};

static char *get_text(const struct source *source, const char *name)
{
	return xml_get(source->element, name) ?:
		       source->defaults	      ? xml_get(source->defaults, name) :
						NULL;
}

static double get_value(struct source *source, const char *name, enum dimension dimension)
{
	static const char *const bare_units[] = {
		[DIMENSION_TIME] = "ms",
		[DIMENSION_SIZE] = "B",
		[DIMENSION_RATE] = "bps",
	};
	const char *text = get_text(source, name);
	double value;

	if (!text || source->err)
		return NAN;
	if (!builder_parse(text, dimension, bare_units[dimension], &value, source->error))
		return value;
	source->err = error_wrap(source->error, "%s", name);
	return NAN;
}

static int require(const struct xml_element *element, const char *name, const char *accepted,
		   struct error *error)
{
	const char *value = xml_get(element, name);

	if (value && !word_in(value, accepted))
		return error_set(error, "%s '%s' is not modelled; only%sis", name, value, accepted);
	return 0;
}

int wopanet_read_technology(const struct xml_element *element, struct network *network,
			    struct error *error)
{
	char *list = xml_get(element, "technology"), *token;
	bool fifo = false;

	if (!list)
		return 0;
	network->line_shaping = network->packetizer = false;
	while ((token = strsep(&list, "+"))) {
		token = text_trim(token);
		if (!strcasecmp(token, "FIFO"))
			fifo = true;
		else if (!strcasecmp(token, "IS"))
			network->line_shaping = true;
		else if (!strcasecmp(token, "PK"))
			network->packetizer = true;
		else if (*token && strcasecmp(token, "CEIL")) /* xTFA's rounding */
			return error_set(error,
					 "technology '%s' is not modelled; FIFO, IS and PK are",
					 token);
	}
	if (!fifo)
		return error_set(error,
				 "technology lacks FIFO; other multiplexing is not modelled");
	return 0;
}

int wopanet_read_port(const struct xml_element *element, struct port_settings *port,
		      struct error *error)
{
	struct source source = { .element = element, .error = error };
	const char *policy = xml_get(element, "service-policy");

	if (policy && !word_in(policy, " FIFO FIRST_IN_FIRST_OUT "))
		return error_set(error, "service-policy '%s' is not modelled; only FIFO is",
				 policy);
	if (require(element, "switching-technique", " STORE_AND_FORWARD ", error))
		return -1;
	port->latency = get_value(&source, "service-latency", DIMENSION_TIME);
	port->rate = get_value(&source, "service-rate", DIMENSION_RATE);
	port->capacity = get_value(&source, "transmission-capacity", DIMENSION_RATE);
	if (port->rate == 0 || port->capacity == 0)
		return error_set(error, "%s must be above zero",
				 port->rate == 0 ? "service-rate" : "transmission-capacity");
	return source.err;
}

int wopanet_read_fabric(const struct xml_element *element, const struct xml_element *defaults,
			struct net_fabric *fabric, struct error *error)
{
	struct source source = { element, defaults, error, 0 };

	fabric->min_delay = get_value(&source, "fabric-delay-min", DIMENSION_TIME);
	fabric->max_delay = get_value(&source, "fabric-delay-max", DIMENSION_TIME);
	fabric->rto = get_value(&source, "fabric-rto", DIMENSION_TIME);
	return source.err;
}

/* A whole packet's size, or its payload's. What the flow says itself beats any default. */
static double get_size(struct source *source, const char *whole, const char *payload)
{
	double overhead = get_value(source, "overhead", DIMENSION_SIZE);

	if (xml_get(source->element, whole) ||
	    (!xml_get(source->element, payload) && get_text(source, whole)))
		return get_value(source, whole, DIMENSION_SIZE);
	return get_value(source, payload, DIMENSION_SIZE) +
	       (isnan(overhead) ? DEFAULT_OVERHEAD : overhead);
}

static int read_periodic(struct source *source, struct net_flow *flow)
{
	const char *count = get_text(source, "max-simultaneous-packets");
	struct error *error = source->error;
	u64 frames;

	flow->period = get_value(source, "period", DIMENSION_TIME);
	flow->release_jitter = fmax(get_value(source, "jitter", DIMENSION_TIME), 0);
	if (source->err)
		return -1;
	if (parse_count(count ?: "1", U32_MAX, &frames, error))
		return error_wrap(error, "max-simultaneous-packets");
	if (!(flow->period > 0) || !frames)
		return error_set(error, "period and max-simultaneous-packets must be above zero");
	if (!(flow->max_size > 0))
		return error_set(error, "a periodic flow needs maximum-packet-size or max-payload");
	flow->frames = frames;
	flow->buckets->burst = flow->frames * flow->max_size;
	flow->buckets->rate = flow->buckets->burst / flow->period;
	*flow->buckets = bucket_shift(*flow->buckets, flow->release_jitter);
	return 0;
}

static int read_curve(struct source *source, struct net_flow *flow)
{
	const char *kind = get_text(source, "arrival-curve");
	bool periodic;

	if (kind && !word_in(kind, " leaky-bucket periodic "))
		return error_set(
			source->error,
			"arrival-curve '%s' is not modelled; leaky-bucket and periodic are", kind);
	/* The flow's own attributes decide, before the network's. */
	if (kind && xml_get(source->element, "arrival-curve"))
		periodic = !strcmp(kind, "periodic");
	else if (xml_get(source->element, "lb-rate") || xml_get(source->element, "period"))
		periodic = !xml_get(source->element, "lb-rate");
	else
		periodic = kind ? !strcmp(kind, "periodic") :
				  !get_text(source, "lb-rate") && get_text(source, "period");
	if (periodic)
		return read_periodic(source, flow);

	flow->buckets->burst = get_value(source, "lb-burst", DIMENSION_SIZE);
	flow->buckets->rate = get_value(source, "lb-rate", DIMENSION_RATE);
	if (!source->err && isnan(flow->buckets->burst + flow->buckets->rate))
		return error_set(source->error, "needs lb-rate and lb-burst, or a period");
	if (!source->err && xml_get(source->element, "jitter"))
		*flow->buckets =
			bucket_shift(*flow->buckets, get_value(source, "jitter", DIMENSION_TIME));
	return source->err;
}

int wopanet_add_flow(struct builder *builder, const struct xml_element *element,
		     const struct xml_element *defaults, struct error *error)
{
	struct source source = { element, defaults, error, 0 };
	const char *in_order = get_text(&source, "in-order") ?: "false";
	struct bucket bucket;
	struct net_flow flow = {
		.name = xml_get(element, "name"),
		.buckets = &bucket,
		.bucket_count = 1,
		.in_order = !strcasecmp(in_order, "true") || !strcmp(in_order, "1"),
	};

	if (!flow.in_order && strcasecmp(in_order, "false") && strcmp(in_order, "0"))
		return error_set(error, "in-order is '%s'; write true or false", in_order);
	for (int i = 0; i < LABEL_COUNT; i++)
		flow.labels[i] = get_text(&source, label_names[i]);
	flow.deadline = fmin(get_value(&source, "deadline", DIMENSION_TIME), INFINITY);
	flow.max_size = get_size(&source, "maximum-packet-size", "max-payload");
	flow.min_size = get_size(&source, "minimum-packet-size", "min-payload");
	if (source.err || read_curve(&source, &flow))
		return -1;
	return builder_add_flow(builder, &flow, DEFAULT_MIN_SIZE, error);
}
