// SPDX-License-Identifier: GPL-2.0
#include "stats/redundancy_hints.h"

#include "netlink/silence.h"
#include "options/lists.h"
#include "stats/latent.h"

/* A sender may send one number a few times on purpose, as RTP does for the end of a DTMF digit. */
#define MANY_REPEATS 32

bool hint_at_talkers(const struct hinter *hinter)
{
	for (size_t i = 0; i < hinter->flows.count; i++) {
		const struct flow_sample *flow = &hinter->flows.flows[i];
		struct reseq_stats recent = recent_figures(hinter, flow);

		if (!FIGURE(&flow->stats, TALKERS) ||
		    !(FIGURE(&recent, DUPLICATES) + FIGURE(&recent, COPIES_PASSED)))
			continue;
		hint(hinter, "two_talkers", FIGURE(&recent, DUPLICATES) ? HINT_ACTION : HINT_NOTE,
		     remedy_set(hinter->qdisc, hinter->rule, TCA_RESEQ_KEY, TC_RESEQ_KEY_SOURCE),
		     "two talkers share flow '%s', so the frames of one are taken for copies of the other's: keep them apart with --key source. If the two sources are paths of one talker, say so with --path-by source.",
		     flow_label(&flow->identity).text);
		return true;
	}
	return false;
}

static double percent(const struct missed_share *share)
{
	return 100.0 * share->missed / share->numbers;
}

/* A path that has recovered brings new numbers again, and so is no longer behind. */
static bool hint_stuck_path(const struct hinter *hinter, const struct flow_sample *flow, u32 index)
{
	struct reseq_path_stats path = path_since(flow, index, hinter->first);

	if (PATH_FIGURE(&path, REPEATS) < MANY_REPEATS ||
	    PATH_FIGURE(&path, IDLE_NS) <
		    FIGURE(&flow->stats, IDLE_NS) + 2 * RULE_OPTION(hinter, TIMEOUT) ||
	    flow_has_ended(flow))
		return false;
	hint(hinter, "stuck_path", HINT_ACTION, NULL,
	     "the transmitter of path %s is stuck: it has repeated one packet of flow '%s' %llu times. The repeats are discarded.",
	     path_id_format(&path.id).text, flow_label(&flow->identity).text,
	     PATH_FIGURE(&path, REPEATS));
	return true;
}

static bool hint_lossy_path(const struct hinter *hinter, const struct flow_sample *flow, u32 index)
{
	struct missed_share share = path_missed_share(hinter->qdisc, flow, index, hinter->first);

	/* A path that has died has a hint of its own. */
	if (path_silence(&hinter->rule->options, &hinter->flows, flow, &flow->paths[index]))
		return false;
	if (share.is_latent_error)
		hint(hinter, "latent_error", HINT_ACTION,
		     remedy_look_at_path(hinter->qdisc, &flow->paths[index].id),
		     "path %s has recently missed %.3g%% of flow '%s', and --max-missed is %g%%. Other paths made up for it, but the flow is not fully protected.",
		     path_id_format(&flow->paths[index].id).text, percent(&share),
		     flow_label(&flow->identity).text, 100 * hinter->qdisc->max_missed);
	return share.is_latent_error;
}

static bool hint_few_copies(const struct hinter *hinter, const struct flow_sample *flow)
{
	struct reseq_stats recent = recent_figures(hinter, flow);
	struct missed_share share =
		flow_missed_share(hinter->qdisc, flow, &recent, &hinter->rule->options);

	if (share.is_latent_error)
		hint(hinter, "latent_error", HINT_ACTION,
		     json_array_size(hinter->qdisc->devices) > 1 ?
			     remedy_set(hinter->qdisc, hinter->rule, TCA_RESEQ_PATH_BY,
					TC_RESEQ_PATH_BY_DEV) :
			     remedy_measure(hinter->qdisc),
		     "the paths have missed %llu copies of the %llu packets of flow '%s', and --max-missed is %g%%. Tell them apart with --path-by, to see which one loses.",
		     share.missed, share.numbers, flow_label(&flow->identity).text,
		     100 * hinter->qdisc->max_missed);
	return share.is_latent_error;
}

/* One hint is enough for a rule, since a faulty path shows in each of its flows. */
void hint_at_latent_errors(const struct hinter *hinter)
{
	for (size_t i = 0; i < hinter->flows.count; i++) {
		const struct flow_sample *flow = &hinter->flows.flows[i];

		if (!RULE_OPTION(hinter, PATH_BY) && hint_few_copies(hinter, flow))
			return;
		for (u32 path = 0; path < flow->path_count; path++)
			if (hint_stuck_path(hinter, flow, path) ||
			    hint_lossy_path(hinter, flow, path))
				return;
	}
}
