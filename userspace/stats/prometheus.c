// SPDX-License-Identifier: GPL-2.0
/* The text exposition format: a metric's samples stand together, and times are in seconds. */
#include "stats/figures.h"
#include "stats/views.h"

struct metric {
	FILE *out;
	char name[64];
	const char *meaning;
	bool is_counter, is_time;
	bool is_announced;
};

static struct metric make_metric(FILE *out, const char *prefix, const char *name,
				 const struct figure_kind *kind)
{
	struct metric metric = { out, "", kind->meaning, kind->is_counter, false, false };
	int length = strlen(name);

	metric.is_time = length > 3 && !strcmp(name + length - 3, "_ns");
	snprintf(metric.name, sizeof(metric.name), "%s%.*s%s", prefix,
		 metric.is_time ? length - 3 : length, name,
		 metric.is_time	   ? "_seconds" :
		 metric.is_counter ? "_total" :
				     "");
	return metric;
}

static void print_escaped(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (*text == '"' || *text == '\\' || *text == '\n')
			fputc('\\', out);
		fputc(*text == '\n' ? 'n' : *text, out);
	}
}

/* Up to the labels that all share. "dev" is not the ifb, whose name may change at a reboot. */
static void begin_line(struct metric *metric, const struct qdisc_sample *qdisc)
{
	const json_t *name;
	size_t i;

	if (!metric->is_announced)
		fprintf(metric->out, "# HELP %s %s.\n# TYPE %s %s\n", metric->name, metric->meaning,
			metric->name, metric->is_counter ? "counter" : "gauge");
	metric->is_announced = true;
	fprintf(metric->out, "%s{dev=\"", metric->name);
	json_array_foreach(qdisc->devices, i, name) {
		fputs(i ? " " : "", metric->out);
		print_escaped(metric->out, json_string_value(name));
	}
	fprintf(metric->out, "\",direction=\"%s\",handle=\"%s\"",
		qdisc->is_ingress ? "ingress" : "egress", format_handle(qdisc->qdisc.handle).text);
}

static void end_line(const struct metric *metric, u64 value)
{
	if (metric->is_time)
		fprintf(metric->out, "} %llu.%09llu\n", value / NSEC_PER_SEC, value % NSEC_PER_SEC);
	else
		fprintf(metric->out, "} %llu\n", value);
}

static void print_class(FILE *out, const struct qdisc_sample *qdisc, u16 minor)
{
	fprintf(out, ",classid=\"%s\"", format_handle(qdisc->qdisc.handle | minor).text);
}

static void print_totals(FILE *out, const struct sample *sample, int type)
{
	struct metric metric = make_metric(out, "reseq_", stat_names[type], &figure_kinds[type]);

	for (size_t i = 0; i < sample->count; i++) {
		const struct qdisc_sample *qdisc = &sample->qdiscs[i];

		if (!reseq_stat_present(&qdisc->qdisc.stats, type))
			continue;
		begin_line(&metric, qdisc);
		end_line(&metric, qdisc->qdisc.stats.value[type]);
	}
}

static void print_flows(FILE *out, const struct sample *sample, int type)
{
	struct metric metric =
		make_metric(out, "reseq_flow_", stat_names[type], &figure_kinds[type]);

	for (size_t i = 0; i < sample->count; i++) {
		const struct qdisc_sample *qdisc = &sample->qdiscs[i];

		for (size_t j = 0; j < qdisc->flows.count; j++) {
			const struct flow_sample *flow = &qdisc->flows.flows[j];

			if (!reseq_stat_present(&flow->stats, type))
				continue;
			begin_line(&metric, qdisc);
			print_class(out, qdisc, flow->identity.rule);
			fputs(",seq=\"", out);
			print_escaped(out, flow->identity.carrier);
			fprintf(out, "\",key=\"%s\"", flow_label(&flow->identity).text);
			end_line(&metric, flow->stats.value[type]);
		}
	}
}

static void print_rules(FILE *out, const struct sample *sample, int option, const char *name,
			const char *meaning)
{
	struct metric metric =
		make_metric(out, "reseq_rule_", name, &(struct figure_kind){ false, meaning });

	for (size_t i = 0; i < sample->count; i++) {
		const struct qdisc_sample *qdisc = &sample->qdiscs[i];

		for (size_t j = 0; j < qdisc->rules.count; j++) {
			const struct placed_rule *rule = &qdisc->rules.rules[j];

			begin_line(&metric, qdisc);
			print_class(out, qdisc, rule->minor);
			fprintf(out, ",selector=\"%s\"", sample_rule_name(qdisc, rule).text);
			end_line(&metric, reseq_option(&rule->options, option, 0));
		}
	}
}

void sample_print_prometheus(FILE *out, const struct sample *sample)
{
	print_rules(out, sample, TCA_RESEQ_TIMEOUT, "timeout_ns", "The rule's timeout, T");
	print_rules(out, sample, TCA_RESEQ_BUFFER, "buffer_bytes", "The rule's buffer size, B");
	for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++)
		if (stat_names[type])
			print_totals(out, sample, type);
	for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++)
		if (stat_names[type])
			print_flows(out, sample, type);
}
