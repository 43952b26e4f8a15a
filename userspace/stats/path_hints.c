// SPDX-License-Identifier: GPL-2.0
#include "stats/path_hints.h"

#include "netlink/silence.h"
#include "options/lists.h"

/* Fewer waits than this may be chance. */
#define MANY_TIMEOUTS 32

static u64 silence(const struct hinter *hinter, const struct flow_sample *flow,
		   const struct reseq_path_stats *path)
{
	return path_silence(&hinter->rule->options, &hinter->flows, flow, path);
}

static bool hint_dead_path(const struct hinter *hinter, const struct flow_sample *flow)
{
	const struct reseq_path_stats *dead = NULL;
	u64 wanted = RULE_OPTION(hinter, PATHS), alive = 0;

	for (u32 i = 0; i < flow->path_count; i++) {
		if (silence(hinter, flow, &flow->paths[i]))
			dead = &flow->paths[i];
		else
			alive++;
	}
	/* A leg may have come back under another name, as behind a NAT. */
	if (!dead || (wanted && alive >= wanted))
		return false;
	hint(hinter, "dead_path", HINT_ACTION, remedy_look_at_path(hinter->qdisc, &dead->id),
	     "path %s has died: flow '%s' has gone on for %s without it.",
	     path_id_format(&dead->id).text, flow_label(&flow->identity).text,
	     format_duration(silence(hinter, flow, dead)).text);
	return true;
}

/* A path that was dead from the start has no figures. It is missed if the rule names it. */
static void hint_absent_path(const struct hinter *hinter, const struct flow_sample *widest)
{
	for (u32 i = 0; i < RULE_OPTION(hinter, PATH_TIMEOUTS); i++) {
		const struct reseq_path_id *id = &hinter->rule->options.path_timeouts[i].id;

		if (flow_path(widest, id))
			continue;
		hint(hinter, "dead_path", HINT_ACTION, remedy_look_at_path(hinter->qdisc, id),
		     "path %s seems dead: it has brought nothing of flow '%s'.",
		     path_id_format(id).text, flow_label(&widest->identity).text);
		return;
	}
	if (widest->path_count < RULE_OPTION(hinter, PATHS))
		hint(hinter, "dead_path", HINT_ACTION, remedy_look_at_path(hinter->qdisc, NULL),
		     "a path seems dead: no flow has come over more than %u of the %llu, so each loss costs all of T.",
		     widest->path_count, RULE_OPTION(hinter, PATHS));
	else if (widest->path_count == 1 && RULE_OPTION(hinter, DELIVER_AS))
		hint(hinter, "dead_path", HINT_ACTION, remedy_look_at_path(hinter->qdisc, NULL),
		     "a path seems dead: the rule is for redundant paths, but only %s has brought packets.",
		     path_id_format(&widest->paths[0].id).text);
}

/* While all paths live, a loss is given up without the timer. */
static void hint_unnamed_paths(const struct hinter *hinter)
{
	u64 timeouts = FIGURE(&hinter->sum, TIMEOUTS);

	if (RULE_OPTION(hinter, PATHS) > 1 && timeouts >= MANY_TIMEOUTS &&
	    timeouts > hinter->flows.count && timeouts > FIGURE(&hinter->sum, LOST) / 4)
		hint(hinter, "silent_path", HINT_NOTE,
		     json_array_size(hinter->qdisc->devices) > 1 ?
			     remedy_set(hinter->qdisc, hinter->rule, TCA_RESEQ_PATH_BY,
					TC_RESEQ_PATH_BY_DEV) :
			     remedy_measure(hinter->qdisc),
		     "%llu waits lasted all of T, so fewer than %llu paths carry the traffic. Tell them apart to see which is silent.",
		     timeouts, RULE_OPTION(hinter, PATHS));
}

void hint_at_paths(const struct hinter *hinter)
{
	const struct flow_sample *widest = widest_flow(&hinter->qdisc->qdisc, &hinter->flows);

	if (RULE_OPTION(hinter, PATH_BY) == TC_RESEQ_PATH_BY_ORDER)
		hint_unnamed_paths(hinter);
	for (size_t i = 0; i < hinter->flows.count; i++)
		if (hint_dead_path(hinter, &hinter->flows.flows[i]))
			return;
	if (widest)
		hint_absent_path(hinter, widest);
}
