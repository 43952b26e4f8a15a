// SPDX-License-Identifier: GPL-2.0
#include "stats/rule_hints.h"

#include "core/carrier.h"
#include "setup/sizing.h"

#define SUM(hinter, name) FIGURE(&(hinter)->sum, name)

/* A packet that overflows B is assumed to be no longer than a jumbo frame. */
#define LONGEST_PACKET 9216
#define ROOMY_BUFFER   64000
/* More than a sender's occasional restart, or a network's occasional stray */
#define MANY 10
/* A socket with the default buffer takes 92 full-sized packets, if it is empty. */
#define LARGE_BURST 64

static u64 arrivals(const struct reseq_stats *stats)
{
	return FIGURE(stats, DELIVERED) + FIGURE(stats, LATE) + FIGURE(stats, DUPLICATES) +
	       FIGURE(stats, OVERFLOWS) + FIGURE(stats, UNNUMBERED) + FIGURE(stats, COPIES_PASSED);
}

static bool is_much(u64 count, const struct reseq_stats *stats)
{
	return count >= MANY && count >= arrivals(stats) / 10;
}

static bool discards_late(const struct hinter *hinter)
{
	return SUM(hinter, LATE) && !RULE_OPTION(hinter, LATE) && late_discards(hinter);
}

static enum urgency if_discarding(const struct hinter *hinter)
{
	return SUM(hinter, OVERFLOWS) || discards_late(hinter) ? HINT_ACTION : HINT_NOTE;
}

/* The first flow of which @is holds, with its figures in @stats. */
static const struct flow_sample *find_flow(const struct hinter *hinter,
					   bool (*is)(const struct reseq_stats *stats),
					   struct reseq_stats *stats)
{
	for (size_t i = 0; i < hinter->flows.count; i++) {
		*stats = recent_figures(hinter, &hinter->flows.flows[i]);
		if (is(stats))
			return &hinter->flows.flows[i];
	}
	return NULL;
}

/*
 * Whether two streams seem to share the flow's key. Their late packets differ from those of a short
 * T in two ways. There can be more than one on each path for each lost number. And there may be
 * only one timeout, when the stream that is ahead moves N, whereas a short T expires again and
 * again.
 */
static bool has_two_sequences(const struct reseq_stats *stats)
{
	u64 late = FIGURE(stats, LATE);

	if (is_much(FIGURE(stats, STRAYS), stats))
		return true;
	return is_much(late, stats) &&
	       (late > TC_RESEQ_MAX_PATHS * FIGURE(stats, LOST) ||
		(FIGURE(stats, TIMEOUTS) == 1 && 3 * late > arrivals(stats)));
}

/* Many duplicates, but no gap was ever filled. A redundant path would have filled some. */
static bool has_useless_copies(const struct reseq_stats *stats)
{
	return is_much(FIGURE(stats, DUPLICATES), stats) && !FIGURE(stats, MAX_RTO_NS);
}

static bool keeps_restarting(const struct reseq_stats *stats)
{
	return FIGURE(stats, RESTARTS) >= MANY;
}

static bool has_no_sequence(const struct reseq_stats *stats)
{
	return is_much(FIGURE(stats, UNNUMBERED), stats);
}

static char *set(const struct hinter *hinter, int attribute, u64 value)
{
	return remedy_set(hinter->qdisc, hinter->rule, attribute, value);
}

/* Whether the rule joins flows that its carrier's own key would keep apart. */
static bool widens_key(const struct hinter *hinter)
{
	return RULE_OPTION(hinter, KEY) == TC_RESEQ_KEY_ID ||
	       RULE_OPTION(hinter, KEY) == TC_RESEQ_KEY_NONE;
}

static bool hint_shared_key(const struct hinter *hinter)
{
	struct reseq_stats stats;
	const struct flow_sample *flow = find_flow(hinter, has_two_sequences, &stats);
	char *command;

	if (!flow)
		return false;
	if (widens_key(hinter))
		command = set(hinter, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO);
	else if (!flow->identity.key.src_len)
		command = set(hinter, TCA_RESEQ_KEY, TC_RESEQ_KEY_SOURCE);
	else if (RULE_OPTION(hinter, DROP) != TC_RESEQ_DROP_NEVER)
		command = set(hinter, TCA_RESEQ_DROP, TC_RESEQ_DROP_NEVER);
	else
		command = remedy_measure(hinter->qdisc);
	hint(hinter, "shared_key", if_discarding(hinter), command,
	     "%llu of the %llu packets of flow '%s' did not fit its sequence, so it is probably two streams under one key. Keep them apart, by --key or by a rule for each.",
	     max(FIGURE(&stats, LATE), FIGURE(&stats, STRAYS)), arrivals(&stats),
	     flow_label(&flow->identity).text);
	return true;
}

static void hint_copies(const struct hinter *hinter)
{
	struct reseq_stats stats;
	const struct flow_sample *flow = find_flow(hinter, has_useless_copies, &stats);

	if (flow && widens_key(hinter) && !RULE_OPTION(hinter, PATHS) &&
	    !RULE_OPTION(hinter, PATH_BY))
		hint(hinter, "copies", HINT_NOTE, remedy_measure(hinter->qdisc),
		     "%llu packets of flow '%s' were discarded as copies. That is right on redundant paths, but if there are two streams under one key, one of them is being lost. 'reseq measure' tells which it is.",
		     FIGURE(&stats, DUPLICATES), flow_label(&flow->identity).text);
}

static void hint_bursts(const struct hinter *hinter)
{
	if (SUM(hinter, MAX_BURST) > LARGE_BURST && SUM(hinter, REORDERED) > LARGE_BURST &&
	    !RULE_OPTION(hinter, PACE) && !RULE_OPTION(hinter, REGULATE_RATE))
		hint(hinter, "bursts", HINT_NOTE, set(hinter, TCA_RESEQ_PACE, DEFAULT_PACE),
		     "%llu packets of one flow left at once when a wait ended. A socket or a queue behind this rule may have lost some of them, which no counter here would show. Pace the release.",
		     SUM(hinter, MAX_BURST));
}

/* Multiplies what a flow may hold. */
static void enlarge(const struct hinter *hinter, u64 factor, struct reseq_options *change)
{
	u64 buffer = max(factor * RULE_OPTION(hinter, BUFFER), (u64)ROOMY_BUFFER);

	reseq_option_set(change, TCA_RESEQ_BUFFER, min(buffer, (u64)RESEQ_MAX_BYTES));
	if (RULE_OPTION(hinter, PACKETS))
		reseq_option_set(change, TCA_RESEQ_PACKETS,
				 min(factor * RULE_OPTION(hinter, PACKETS), (u64)RESEQ_MAX_LIMIT));
}

static bool buffer_was_full(const struct hinter *hinter)
{
	return SUM(hinter, PEAK_BYTES) + LONGEST_PACKET > RULE_OPTION(hinter, BUFFER);
}

/* Whether packets came early, but not one of them ever fitted into the buffer. */
static bool buffer_is_below_a_packet(const struct hinter *hinter)
{
	return hinter->flows.count && !SUM(hinter, PEAK_BYTES) && buffer_was_full(hinter) &&
	       RULE_OPTION(hinter, TIMEOUT) &&
	       (SUM(hinter, OVERFLOWS) || (RULE_OPTION(hinter, OVERFLOW) && SUM(hinter, LOST)));
}

static void hint_small_buffer(const struct hinter *hinter)
{
	struct reseq_options change = {};

	enlarge(hinter, 64, &change);
	hint(hinter, "overflows", if_discarding(hinter),
	     remedy_change(hinter->qdisc, hinter->rule, &change),
	     "the buffer is smaller than one packet, so none can wait, and %llu overflowed: raise B (--buffer) above %llu, which is in bytes.",
	     SUM(hinter, OVERFLOWS), RULE_OPTION(hinter, BUFFER));
}

static void hint_overflows(const struct hinter *hinter)
{
	u64 overflows = SUM(hinter, OVERFLOWS), waits = max(SUM(hinter, REORDERED), 1ULL);
	u64 memory = reseq_option(&hinter->qdisc->qdisc.options, TCA_RESEQ_MEMORY_LIMIT, 0);
	bool has_count = RULE_OPTION(hinter, PACKETS);
	struct reseq_options change = {};

	/* Advise twice the room that all early packets together would have needed. */
	enlarge(hinter, 2 + min(2 * overflows / waits, 30ULL), &change);
	if (buffer_was_full(hinter) || has_count)
		hint(hinter, "overflows", HINT_ACTION,
		     remedy_change(hinter->qdisc, hinter->rule, &change),
		     "%llu overflowed the buffer: raise B (--buffer) above %llu%s.", overflows,
		     RULE_OPTION(hinter, BUFFER), has_count ? ", or --packets" : "");
	else
		hint(hinter, "memory_limit", HINT_ACTION,
		     remedy_set(hinter->qdisc, NULL, TCA_RESEQ_MEMORY_LIMIT,
				min(max(2 * memory, (u64)RESEQ_DEFAULT_MEMORY_LIMIT),
				    (u64)RESEQ_MAX_BYTES)),
		     "%llu overflowed while B had room: raise --memory-limit.", overflows);
}

/* How late a packet was is not recorded, unless its path has a name. */
static u64 longer_timeout(const struct hinter *hinter)
{
	u64 timeout = 2 * RULE_OPTION(hinter, TIMEOUT) ?: NSEC_PER_MSEC;

	for (size_t i = 0; i < hinter->flows.count; i++) {
		const struct flow_sample *flow = &hinter->flows.flows[i];

		for (u32 j = 0; j < flow->path_count; j++) {
			u64 skew = PATH_FIGURE(&flow->paths[j], SKEW_NS);

			if (2 * skew > timeout)
				timeout = (2 * skew / NSEC_PER_MSEC + 1) * NSEC_PER_MSEC;
		}
	}
	return min(timeout, RESEQ_MAX_TIMEOUT);
}

/* A longer T needs a larger B too, or following the advice would cause overflows. */
static char *lengthen(const struct hinter *hinter)
{
	u64 timeout = longer_timeout(hinter);
	u64 factor = timeout / max(RULE_OPTION(hinter, TIMEOUT), 1ULL);
	struct reseq_options change = {};

	factor = min(max(factor, 2ULL), 32ULL);
	reseq_option_set(&change, TCA_RESEQ_TIMEOUT, timeout);
	if (factor * (SUM(hinter, PEAK_BYTES) + LONGEST_PACKET) > RULE_OPTION(hinter, BUFFER) ||
	    RULE_OPTION(hinter, PACKETS))
		enlarge(hinter, factor, &change);
	if (RULE_OPTION(hinter, IDLE) < 2 * timeout)
		reseq_option_set(&change, TCA_RESEQ_IDLE, 2 * timeout);
	for (u32 i = 0; i < RULE_OPTION(hinter, PATH_TIMEOUTS); i++) {
		struct reseq_path_timeout path = hinter->rule->options.path_timeouts[i];

		path.timeout = min(factor * path.timeout ?: timeout / 2, timeout);
		reseq_options_add_path(&change, &path);
	}
	return remedy_change(hinter->qdisc, hinter->rule, &change);
}

static void hint_late(const struct hinter *hinter)
{
	u64 timeout = RULE_OPTION(hinter, TIMEOUT), least = RULE_OPTION(hinter, ADAPT);
	u64 late = SUM(hinter, LATE);

	if (!least || SUM(hinter, TIMEOUT_NOW_NS) >= timeout)
		hint(hinter, "late", discards_late(hinter) ? HINT_ACTION : HINT_NOTE,
		     lengthen(hinter),
		     "%llu came late, after their gap was given up: raise T (--timeout) above %s%s.",
		     late, format_time(timeout).text,
		     RULE_OPTION(hinter, OVERFLOW) ?
			     ", or raise B, since a full buffer also gives up gaps" :
			     "");
	/* An adaptive timeout learns from late packets, so a few are to be expected. */
	else if (discards_late(hinter))
		hint(hinter, "late", HINT_ACTION, set(hinter, TCA_RESEQ_LATE, TC_RESEQ_LATE_PASS),
		     "%llu came late while the timeout was rising, and were discarded: let them pass, or raise --adapt.",
		     late);
	else if (late >= MANY && late > arrivals(&hinter->sum) / 100)
		hint(hinter, "late", HINT_NOTE,
		     set(hinter, TCA_RESEQ_ADAPT, min(4 * least, timeout)),
		     "%llu came late while the timeout was rising: raise --adapt above %s.", late,
		     format_time(least).text);
}

static void hint_senders(const struct hinter *hinter)
{
	struct reseq_stats stats;
	const struct flow_sample *flow = find_flow(hinter, has_no_sequence, &stats);

	if (flow)
		hint(hinter, "unnumbered", HINT_NOTE, remedy_measure(hinter->qdisc),
		     "%llu packets of flow '%s' passed unordered, since their numbers stand still or are random. Check that it is seq %s, and that the sender numbers it.",
		     FIGURE(&stats, UNNUMBERED), flow_label(&flow->identity).text,
		     reseq_carriers[RULE_OPTION(hinter, CARRIER)].name);
	if (find_flow(hinter, keeps_restarting, &stats))
		hint(hinter, "restarts", HINT_NOTE,
		     widens_key(hinter) ? set(hinter, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO) :
		     set(hinter, TCA_RESEQ_WINDOW, 2 * RULE_OPTION(hinter, WINDOW)) ?:
					  remedy_measure(hinter->qdisc),
		     "a flow restarted %llu times. If its sender did not, there are two streams under one key, or --window or --idle is too small.",
		     FIGURE(&stats, RESTARTS));
}

void hint_at_counts(const struct hinter *hinter)
{
	hint_senders(hinter);
	hint_bursts(hinter);
	/*
	 * Check for these causes first. They make packets late or overflow, whatever T and B are.
	 */
	if (hint_shared_key(hinter))
		return;
	hint_copies(hinter);
	if (buffer_is_below_a_packet(hinter)) {
		hint_small_buffer(hinter);
		return;
	}
	if (SUM(hinter, PATH_FAULTS) && RULE_OPTION(hinter, PATHS))
		hint(hinter, "path_faults", if_discarding(hinter), set(hinter, TCA_RESEQ_PATHS, 0),
		     "%llu came after every path had brought a higher number, so a path reorders, or there are more paths than %llu. Set --paths 0, or raise it.",
		     SUM(hinter, PATH_FAULTS), RULE_OPTION(hinter, PATHS));
	if (SUM(hinter, LATE) > (RULE_OPTION(hinter, PATHS) ? SUM(hinter, PATH_FAULTS) : 0))
		hint_late(hinter);
	if (SUM(hinter, OVERFLOWS))
		hint_overflows(hinter);
}
