// SPDX-License-Identifier: GPL-2.0
/*
 * The rules that "apply --capture" installs. They stay in force long after the capture, so they are
 * fewer and more cautious than those that "measure" prints.
 */
#include "advice/advice.h"

#include "analysis/measuring.h"

/* A carrier with less than one packet in this many is incidental traffic. */
#define BYSTANDER_SHARE 100

static const char *carrier_of(const struct rule_advice *rule)
{
	return reseq_carriers[rule->options.value[TCA_RESEQ_CARRIER]].name;
}

static bool is_for(const struct rule_advice *rule, const char *carrier)
{
	return !strcmp(carrier_of(rule), carrier);
}

/* A rule for TCP touches most of a host's traffic. */
static void leave_out_tcp(struct advice *advice)
{
	size_t kept = 0;

	for (const struct rule_advice *rule = advice->rules;
	     rule && rule < advice->rules + advice->count; rule++) {
		if (!is_for(rule, "tcp"))
			advice->rules[kept++] = *rule;
		else if (rule->reordered)
			warnings_add(&advice->warnings,
				     "%llu TCP segment%s came out of order, but TCP gets a rule "
				     "only with --seq tcp",
				     rule->reordered, plural(rule->reordered));
	}
	advice->count = kept;
}

static void leave_out_bystanders(struct advice *advice)
{
	const struct rule_advice *end = advice->rules + advice->count;
	u64 most = 0; /* packets of any rule but the pings' */
	size_t kept = 0;

	for (const struct rule_advice *rule = advice->rules; rule < end; rule++)
		if (!is_for(rule, "icmp"))
			most = max(most, rule->packets);
	for (const struct rule_advice *rule = advice->rules; rule < end; rule++)
		if (rule->gives_timeout || !most ||
		    (!is_for(rule, "icmp") && rule->packets * BYSTANDER_SHARE >= most))
			advice->rules[kept++] = *rule;
	advice->count = kept;
}

static void spare_untimed(struct advice *advice)
{
	for (struct rule_advice *rule = advice->rules; rule && rule < advice->rules + advice->count;
	     rule++) {
		if (rule->gives_timeout)
			continue;
		if (!(rule->options.given & RESEQ_OPTION(LATE)))
			reseq_option_default(&rule->options, TCA_RESEQ_DROP, TC_RESEQ_DROP_NEVER);
		warnings_add(&advice->warnings,
			     "no %s packet came out of order, so the capture gives no T%s; capture "
			     "while the path reorders, or use --auto",
			     carrier_of(rule),
			     reseq_option(&rule->options, TCA_RESEQ_DROP, 0) ==
					     TC_RESEQ_DROP_NEVER ?
				     ", and the rule has 'drop never'" :
				     "");
	}
}

static int advise(struct advice *advice, struct measurement *measurement,
		  const struct source *source, raise_timeout_t *raise, struct error *error)
{
	if (!measurement->flow_count)
		return error_set(error, "%s", measurement_why_empty(measurement, source).text);
	if (advice_make(advice, measurement, raise, error))
		return -1;
	if (!advice->count)
		return error_set(error, "%s: %s", source->name,
				 advice->warnings.list[advice->warnings.count - 1].text);
	measurement_add_warnings(measurement, source, &advice->warnings);
	if (!measurement->traffic->detector.chosen) {
		leave_out_tcp(advice);
		leave_out_bystanders(advice);
	}
	if (!advice->count)
		return error_set(error,
				 "%s has only TCP, which gets a rule only when asked for: "
				 "give --seq tcp",
				 source->name);
	spare_untimed(advice);
	return 0;
}

int advice_from_capture(struct advice *advice, const char *path, const struct reseq_options *given,
			const struct selector *within, raise_timeout_t *raise, struct error *error)
{
	struct measurement measurement = {};
	struct traffic traffic;
	struct source source;
	int result = -1;

	*advice = (struct advice){};
	if (traffic_init(&traffic, given, within, error))
		return -1;
	if (!source_open_file(&source, path, error)) {
		if (!traffic_read(&traffic, &source, error) &&
		    !measurement_make(&measurement, &traffic, traffic_must_be_joined(&traffic),
				      error))
			result = advise(advice, &measurement, &source, raise, error);
		source_close(&source);
	}
	measurement_free(&measurement);
	traffic_free(&traffic);
	if (result)
		advice_free(advice);
	return result;
}
