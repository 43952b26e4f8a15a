// SPDX-License-Identifier: GPL-2.0
/* Hints about devices and whole qdiscs, and the walk over the rules. */
#include "stats/hints.h"

#include "common/memory.h"
#include "core/carrier.h"
#include "stats/path_hints.h"
#include "stats/redundancy_hints.h"
#include "stats/rule_hints.h"

static void hint_devices(const struct hinter *hinter)
{
	const struct qdisc_sample *qdisc = hinter->qdisc;
	const char *lost = json_string_value(json_array_get(qdisc->lost, 0));

	if (!qdisc->is_up)
		hint(hinter, "down", HINT_ACTION,
		     remedy_for_device("ip link set dev", qdisc->device, " up"), "%s is down%s.",
		     qdisc->device,
		     qdisc->is_redirected ? ", so all that is redirected to it is lost" :
		     qdisc->is_ingress	  ? ", so packets pass unordered" :
					    "");
	else if (*qdisc->idle_device)
		hint(hinter, "down", HINT_ACTION,
		     remedy_for_device("ip link set dev", qdisc->idle_device, " up"),
		     "%s is down, so nothing comes through it.", qdisc->idle_device);
	else if (*qdisc->dark_device)
		hint(hinter, "no_carrier", HINT_ACTION,
		     remedy_for_device("ip -s link show dev", qdisc->dark_device, ""),
		     "%s has no carrier, so nothing comes through it.", qdisc->dark_device);
	if (FIGURE(&qdisc->qdisc.stats, LOST_DEVICES))
		hint(hinter, "lost_device", HINT_ACTION, remedy_lost_devices(qdisc),
		     "%s is no longer put in order: it was deleted, moved, or put beneath another of the devices. %s",
		     lost ?: "A device",
		     qdisc->lost_is_back ?
			     "It is back, and this command orders it again." :
			     "Repeat 'reseq apply' once it is back, or forget it with this command.");
	if (qdisc->former_leg_exists)
		hint(hinter, "former_leg", HINT_NOTE, NULL,
		     "%s is no longer a leg, and the link goes on without it.", qdisc->former_leg);
	else if (*qdisc->former_leg)
		hint(hinter, "lost_device", HINT_ACTION,
		     remedy_for_device("reseq remove --dev", qdisc->former_leg, ""),
		     "%s has vanished, and the link goes on without it. Make it a leg again once it is back, or forget it.",
		     qdisc->former_leg);
}

/* A link that balances probes its legs, and so knows of their failures without any traffic. */
static void hint_balance(const struct hinter *hinter)
{
	const struct balance *balance = &hinter->qdisc->balance;

	if (*balance->name && balance_peer_problem(balance)) {
		hint(hinter, "peer", HINT_ACTION,
		     remedy_for_device("reseq link show", balance->name, ""), "%s",
		     balance_peer_problem(balance));
		return;
	}
	for (const struct balance_leg *leg = balance->legs;
	     leg < balance->legs + balance->leg_count; leg++) {
		if (leg->state != RESEQ_LEG_STATE_SILENT)
			continue;
		hint(hinter, "dead_path", HINT_ACTION,
		     remedy_for_device("ip -s link show dev", leg->name, ""),
		     "The leg %s has died: nothing that it carries reaches the other host.",
		     leg->name);
		return;
	}
}

static void sum_up(struct hinter *hinter)
{
	const struct qdisc_sample *qdisc = hinter->qdisc;

	hinter->flows = sample_rule_flows(qdisc, hinter->rule->minor);
	hinter->sum = (struct reseq_stats){};
	for (size_t i = 0; i < hinter->flows.count; i++) {
		struct reseq_stats stats = flow_since(&hinter->flows.flows[i], hinter->first);

		figures_add(&hinter->sum, &stats);
	}
	/* The totals also have the flows that have left the table. */
	if (qdisc->rules.count == 1)
		for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++)
			if (figure_kinds[type].is_counter)
				hinter->sum.value[type] = hinter->recent.value[type];
	hinter->sum = figures_within(hinter->sum, &hinter->recent);
}

static void hint_rule(struct hinter *hinter)
{
	const struct reseq_stats *totals = &hinter->qdisc->qdisc.stats;
	u64 timeout = RULE_OPTION(hinter, TIMEOUT), timer_late = FIGURE(totals, MAX_TIMER_LATE_NS);

	sum_up(hinter);
	if (!hinter->flows.count && !FIGURE(totals, TABLE_FULL))
		hint(hinter, "no_match", HINT_NOTE, remedy_measure(hinter->qdisc),
		     "it matches no traffic. Check seq %s and the port against what is there.",
		     reseq_carriers[RULE_OPTION(hinter, CARRIER)].name);
	/* A second talker makes the other figures meaningless. */
	if (hint_at_talkers(hinter))
		return;
	hint_at_counts(hinter);
	hint_at_paths(hinter);
	hint_at_latent_errors(hinter);
	if (FIGURE(&hinter->sum, REORDERED) && timeout && timer_late > timeout / 4)
		hint(hinter, "timer_late", HINT_NOTE, NULL,
		     "the timer fired up to %s late against a T of %s, which adds to the delay. Keep the CPU out of deep sleep, or use a PREEMPT_RT kernel.",
		     format_duration(timer_late).text, format_time(timeout).text);
}

static void hint_limits(const struct hinter *hinter)
{
	const struct reseq_stats *totals = &hinter->recent;
	const struct qdisc_sample *qdisc = hinter->qdisc;
	u64 flows = reseq_option(&qdisc->qdisc.options, TCA_RESEQ_FLOWS, 0);
	u64 limit = reseq_option(&qdisc->qdisc.options, TCA_RESEQ_LIMIT, 0);
	u64 more_flows = min(max(4 * flows, (u64)RESEQ_DEFAULT_FLOWS), (u64)TC_RESEQ_MAX_FLOWS);

	if (FIGURE(totals, TABLE_FULL) && more_flows > flows)
		hint(hinter, "table_full", HINT_ACTION,
		     remedy_set(qdisc, NULL, TCA_RESEQ_FLOWS, more_flows),
		     "The flow table was full, and %llu passed unordered: raise --flows above %llu%s.",
		     FIGURE(totals, TABLE_FULL), flows,
		     qdisc->is_applied ? "" : ", which recreates the qdisc");
	else if (FIGURE(totals, TABLE_FULL))
		hint(hinter, "table_full", HINT_ACTION, NULL,
		     "The flow table was full, and %llu passed unordered. It can grow no more: select fewer flows, or lower --idle.",
		     FIGURE(totals, TABLE_FULL));
	if (FIGURE(totals, LIMIT_DROPS))
		hint(hinter, "limit", HINT_ACTION,
		     remedy_set(qdisc, NULL, TCA_RESEQ_LIMIT,
				max(2 * limit, (u64)RESEQ_DEFAULT_LIMIT)),
		     "The device fell behind, and %llu were dropped: raise --limit above %llu, or send less.",
		     FIGURE(totals, LIMIT_DROPS), limit);
}

static void hint_traffic(struct hinter *hinter)
{
	const struct qdisc_sample *qdisc = hinter->qdisc;
	u64 discarded = FIGURE(&hinter->recent, OVERFLOWS) + late_discards(hinter);

	for (size_t i = 0; i < qdisc->rules.count; i++) {
		hinter->rule = &qdisc->rules.rules[i];
		hint_rule(hinter);
	}
	hinter->rule = NULL;
	if (discarded && !hints_need_action(hinter->hints))
		hint(hinter, "discards", HINT_ACTION, xstrdup("reseq stats --watch"),
		     "%llu packets were discarded from flows that have since left the table. Use --watch to see which rule discards.",
		     discarded);
	hint_limits(hinter);
}

json_t *hints_for(const struct qdisc_sample *qdisc, const struct qdisc_sample *first)
{
	struct hinter hinter = { .qdisc = qdisc, .first = first, .hints = json_array() };
	const struct reseq_stats *stats = &qdisc->qdisc.stats;
	struct reseq_stats since_change = figures_since(stats, &qdisc->qdisc.stats_at_change);

	hinter.recent = figures_within(totals_since(qdisc, first), &since_change);
	hint_devices(&hinter);
	hint_balance(&hinter);
	if (!qdisc->is_up || !json_array_size(qdisc->devices))
		return hinter.hints;
	if (!qdisc->rules.count)
		hint(&hinter, "no_rule", HINT_ACTION, remedy_measure(qdisc),
		     "There is no rule, so all packets pass as they come.");
	else if (!FIGURE(stats, PASSED) && !FIGURE(stats, FLOWS) && !FIGURE(stats, DELIVERED))
		hint(&hinter, "no_traffic", HINT_NOTE, remedy_measure(qdisc),
		     "The rule matches no traffic: no packet has come at all. Check the device and the direction%s.",
		     qdisc->is_ingress ? ", and that no earlier ingress filter takes them" : "");
	else
		hint_traffic(&hinter);
	return hinter.hints;
}

json_t *hints_for_host(const struct sample *sample)
{
	struct hinter hinter = { .hints = json_array() };
	const json_t *name;
	size_t i;

	json_array_foreach(sample->cut_off, i, name)
		hint(&hinter, "no_ifb", HINT_ACTION,
		     remedy_for_device("reseq remove --dev", json_string_value(name), ""),
		     "The ifb of %s was deleted, and what is redirected to it is lost.",
		     json_string_value(name));
	if (!sample->count)
		hint(&hinter, "no_qdisc", HINT_ACTION, NULL,
		     "There is no reseq qdisc; 'reseq apply' makes one.");
	return hinter.hints;
}

bool hint_needs_action(const json_t *hint)
{
	return json_is_true(json_object_get(hint, "needs_action"));
}

bool hints_need_action(const json_t *hints)
{
	const json_t *hint;
	size_t i;

	json_array_foreach(hints, i, hint)
		if (hint_needs_action(hint))
			return true;
	return false;
}

bool sample_is_ok(const struct sample *sample, const struct sample *first)
{
	json_t *hints = hints_for_host(sample);
	bool is_ok;

	for (size_t i = 0; i < sample->count; i++) {
		const struct qdisc_sample *qdisc = &sample->qdiscs[i];
		json_t *more = hints_for(qdisc, sample_find(first, &qdisc->qdisc));

		json_array_extend(hints, more);
		json_decref(more);
	}
	is_ok = !hints_need_action(hints);
	json_decref(hints);
	return is_ok;
}
