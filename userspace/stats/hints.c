// SPDX-License-Identifier: GPL-2.0
#include "stats/hints.h"

#include <stdarg.h>

#include "core/carrier.h"
#include "stats/figures.h"

/* No packet that B itself turned away is longer than a jumbo frame. */
#define LONGEST_PACKET 9216
/* More than a sender's occasional restart */
#define MANY_RESTARTS 10

struct hinter {
	const struct qdisc_sample *qdisc, *first;
	const struct placed_rule *rule; /* NULL for the qdisc as a whole */
	json_t *hints;
};

static __printf(3, 4) void hint(const struct hinter *hinter, const char *code, const char *format,
				...)
{
	const struct placed_rule *rule = hinter->rule;
	u32 handle = hinter->qdisc->qdisc.handle;
	struct error text;
	va_list args;

	va_start(args, format);
	vsnprintf(text.text, sizeof(text.text), format, args);
	va_end(args);
	if (rule)
		error_prepend(&text, "Rule for %s", sample_rule_name(hinter->qdisc, rule).text);
	json_array_append_new(
		hinter->hints,
		json_pack("{ss so so}", "code", code, "classid",
			  rule ? json_text(format_handle(handle | rule->minor).text) : json_null(),
			  "text", json_text(text.text)));
}

static void hint_no_match(const struct hinter *hinter)
{
	const struct qdisc_sample *qdisc = hinter->qdisc;
	const char *device = json_string_value(json_array_get(qdisc->devices, 0));
	u64 carrier = reseq_option(&hinter->rule->options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);

	hint(hinter, "no_match",
	     "it matches no traffic. Check seq %s and the port; 'reseq measure --dev %s --for 5s' shows what is there.",
	     reseq_carriers[carrier].name, device);
}

static void hint_overflows(const struct hinter *hinter, const struct flow_list *flows,
			   u64 overflows)
{
	const struct reseq_options *options = &hinter->rule->options;
	u64 buffer = reseq_option(options, TCA_RESEQ_BUFFER, 0);
	const char *or_packets =
		reseq_option_given(options, TCA_RESEQ_PACKETS) ? ", or --packets" : "";
	bool buffer_was_full = false;

	for (size_t i = 0; i < flows->count; i++) {
		const struct reseq_stats *stats = &flows->flows[i].stats;

		buffer_was_full |= FIGURE(stats, OVERFLOWS) &&
				   FIGURE(stats, PEAK_BYTES) + LONGEST_PACKET > buffer;
	}
	if (buffer_was_full)
		hint(hinter, "overflows",
		     "%llu overflowed the buffer: raise B (--buffer) above %llu%s.", overflows,
		     buffer, or_packets);
	else
		hint(hinter, "memory_limit",
		     "%llu overflowed while B had room: raise --memory-limit%s.", overflows,
		     or_packets);
}

static void hint_rule(const struct hinter *hinter)
{
	struct flow_list flows = sample_rule_flows(hinter->qdisc, hinter->rule->minor);
	u64 timeout = reseq_option(&hinter->rule->options, TCA_RESEQ_TIMEOUT, 0);
	u64 timer_late = FIGURE(&hinter->qdisc->qdisc.stats, MAX_TIMER_LATE_NS);
	bool flushes = reseq_option(&hinter->rule->options, TCA_RESEQ_OVERFLOW, 0) ==
		       TC_RESEQ_OVERFLOW_FLUSH;
	u64 late = 0, overflows = 0, restarts = 0, waits = 0;

	for (size_t i = 0; i < flows.count; i++) {
		struct reseq_stats stats = flow_since(&flows.flows[i], hinter->first);

		late += FIGURE(&stats, LATE);
		overflows += FIGURE(&stats, OVERFLOWS);
		waits += FIGURE(&stats, REORDERED);
		restarts = max(restarts, FIGURE(&stats, RESTARTS));
	}
	if (!flows.count && !FIGURE(&hinter->qdisc->qdisc.stats, TABLE_FULL))
		hint_no_match(hinter);
	if (late)
		hint(hinter, "late",
		     "%llu came late, after their gap was given up: raise T (--timeout) above %s%s.",
		     late, format_time(timeout).text,
		     flushes ? ", or B, since a full buffer gives gaps up too" : "");
	if (overflows)
		hint_overflows(hinter, &flows, overflows);
	if (restarts >= MANY_RESTARTS)
		hint(hinter, "restarts",
		     "a flow restarted %llu times. If its sender did not, raise --window or --idle, or check that --key keeps senders apart.",
		     restarts);
	if (waits && timeout && timer_late > timeout / 4)
		hint(hinter, "timer_late",
		     "the timer fired up to %s late against a T of %s, which adds to the delay. Keep the CPU out of deep sleep, or use a PREEMPT_RT kernel.",
		     format_duration(timer_late).text, format_time(timeout).text);
}

static void hint_qdisc(const struct hinter *hinter)
{
	const struct reseq_options *options = &hinter->qdisc->qdisc.options;
	const struct reseq_stats totals = totals_since(hinter->qdisc, hinter->first),
				 *stats = &totals;

	if (FIGURE(stats, TABLE_FULL))
		hint(hinter, "table_full",
		     "The flow table was full, and %llu passed unordered: raise --flows above %llu.",
		     FIGURE(stats, TABLE_FULL), reseq_option(options, TCA_RESEQ_FLOWS, 0));
	if (FIGURE(stats, LIMIT_DROPS))
		hint(hinter, "limit",
		     "The device fell behind, and %llu were dropped: raise --limit above %llu, or send less.",
		     FIGURE(stats, LIMIT_DROPS), reseq_option(options, TCA_RESEQ_LIMIT, 0));
}

json_t *hints_for(const struct qdisc_sample *qdisc, const struct qdisc_sample *first)
{
	struct hinter hinter = { .qdisc = qdisc, .first = first, .hints = json_array() };
	const struct reseq_stats *stats = &qdisc->qdisc.stats;

	if (!qdisc->is_up) {
		hint(&hinter, "down", "%s is down%s.", qdisc->device,
		     qdisc->is_ingress ? ", so all that is redirected to it is lost: bring it up" :
					 "");
	} else if (!qdisc->rules.count) {
		hint(&hinter, "no_rule", "There is no rule, so all packets pass as they come.");
	} else if (!FIGURE(stats, PASSED) && !FIGURE(stats, FLOWS) && !FIGURE(stats, DELIVERED)) {
		hint(&hinter, "no_traffic",
		     "The rule matches no traffic: no packet has come at all. Check the device and the direction%s.",
		     qdisc->is_ingress ? ", and that no earlier ingress filter takes them" : "");
	} else {
		for (size_t i = 0; i < qdisc->rules.count; i++) {
			hinter.rule = &qdisc->rules.rules[i];
			hint_rule(&hinter);
		}
		hinter.rule = NULL;
		hint_qdisc(&hinter);
	}
	return hinter.hints;
}
