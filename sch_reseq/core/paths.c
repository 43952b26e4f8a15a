// SPDX-License-Identifier: GPL-2.0
/*
 * A flow's paths. If each path keeps order, a missing number is lost as soon as all of them
 * have passed it, and the buffer need not wait for T. A path that has a name also has
 * statistics, and may have a timeout of its own, as in RFC 9550's advanced ordering.
 */
#include "paths.h"

/*
 * A period lasts for 2 s, as 802.1CB's test for latent errors does. In a slow flow it lasts until
 * there are enough numbers to show a loss of 1%.
 */
#define SHORT_PERIOD   (2ULL * NSEC_PER_SEC)
#define LONG_PERIOD    (10ULL * NSEC_PER_SEC)
#define PERIOD_NUMBERS 1000

/* A path that has been silent for so long, and for so many numbers, was dead rather than lossy. */
#define OUTAGE_TIME    NSEC_PER_SEC
#define OUTAGE_NUMBERS 32

void reseq_paths_restart(struct reseq_paths *paths)
{
	paths->mark_count = 0;
	paths->probing = false;
	paths->has_end = false;
	for (u32 i = 0; i < paths->named_count; i++)
		paths->named[i].has_high = false;
}

/* A path may have gone with the change, so each counts again only once it brings a packet. */
void reseq_paths_configure(struct reseq_paths *paths, const struct reseq_rule *rule)
{
	if (paths->path_by != rule->path_by)
		paths->named_count = 0;
	paths->path_by = rule->path_by;
	paths->period_at = 0;
	reseq_paths_restart(paths);
}

static struct reseq_path_id path_id_of(const struct reseq_rule *rule,
				       const struct reseq_arrival *arrival)
{
	if (rule->path_by != TC_RESEQ_PATH_BY_DEV)
		return arrival->reading->path;
	return (struct reseq_path_id){ .number = reseq_device(arrival->packet),
				       .type = TCA_RESEQ_PATH_DEV };
}

u32 reseq_path_index(const struct reseq_rule *rule, const struct reseq_arrival *arrival,
		     const struct reseq_path_timeout *list, u32 count)
{
	struct reseq_path_id id = path_id_of(rule, arrival);
	u32 i = 0;

	while (i < count && !reseq_path_id_equal(&list[i].id, &id))
		i++;
	return i;
}

/* If the list is full, a new name replaces one that is idle. If none is, this returns NULL. */
static struct reseq_path *find_path(struct reseq_paths *paths, const struct reseq_rule *rule,
				    const struct reseq_arrival *arrival)
{
	struct reseq_path_id id = path_id_of(rule, arrival);
	struct reseq_path *path = paths->named;

	for (u32 i = 0; i < paths->named_count; i++) {
		if (reseq_path_id_equal(&paths->named[i].id, &id))
			return &paths->named[i];
		if (paths->named[i].seen_at < path->seen_at)
			path = &paths->named[i];
	}
	if (paths->named_count < TC_RESEQ_MAX_PATHS)
		path = &paths->named[paths->named_count++];
	else if (arrival->now - path->seen_at < rule->idle)
		return NULL;
	*path = (struct reseq_path){ .id = id };
	return path;
}

/*
 * If the number stands still on all paths, the sender gives no numbers and no transmitter is stuck.
 * sequence.c then lets the packets pass.
 */
static bool all_stand_still(const struct reseq_paths *paths)
{
	for (u32 i = 0; i < paths->named_count; i++)
		if (!paths->named[i].is_repeating || paths->named[i].last != paths->named[0].last)
			return false;
	return true;
}

/* This is 802.1CB's individual recovery, with its match algorithm. */
bool reseq_paths_note_repeat(struct reseq_paths *paths, const struct reseq_rule *rule,
			     const struct reseq_arrival *arrival)
{
	struct reseq_path *path = arrival->reading->span ? find_path(paths, rule, arrival) : NULL;
	u64 number = arrival->reading->number;

	if (!path)
		return false;
	path->is_repeating =
		path->has_last && number == path->last && arrival->now - path->last_at < rule->idle;
	paths->has_counted |= path->has_last && number != path->last;
	path->has_last = true;
	path->last = number;
	path->last_at = arrival->now;
	if (!path->is_repeating || (!paths->has_counted && all_stand_still(paths)))
		return false;
	path->packets++;
	path->repeats++;
	return true;
}

/*
 * The recent figures cover two periods. Only an arrival ends a period, so the figures stay as they
 * are once a flow stops.
 */
static void end_period_if_due(struct reseq_paths *paths, u64 lost, u64 now)
{
	u64 age = paths->period_at ? now - paths->period_at : U64_MAX;
	bool is_due = age >= LONG_PERIOD, is_stale = age >= 2 * LONG_PERIOD;

	for (u32 i = 0; age >= SHORT_PERIOD && i < paths->named_count; i++)
		is_due |= paths->named[i].recent[0].brought >= PERIOD_NUMBERS;
	if (!is_due)
		return;
	for (u32 i = 0; i < paths->named_count; i++) {
		struct reseq_path_tally *recent = paths->named[i].recent;

		recent[1] = is_stale ? (struct reseq_path_tally){} : recent[0];
		recent[0] = (struct reseq_path_tally){};
	}
	paths->lost_before[1] = is_stale ? lost : paths->lost_before[0];
	paths->lost_before[0] = lost;
	paths->period_at = now;
}

static void count_brought(struct reseq_path *path, const struct reseq_arrival *arrival)
{
	u32 span = arrival->reading->span;

	path->numbers += span;
	path->recent[0].brought += span;
	path->recent[0].copies += arrival->outcome == RESEQ_IS_DUPLICATE ? span : 0;
}

/*
 * An outage is reported as a dead path while it lasts. Once it is over, it does not count as recent
 * loss.
 */
static void count_missed(struct reseq_path *path, u64 numbers, u64 now)
{
	path->missed += numbers;
	if (numbers >= OUTAGE_NUMBERS && now - path->seen_at >= OUTAGE_TIME)
		return;
	path->recent[0].missed += min_t(u64, numbers, U32_MAX - path->recent[0].missed);
}

/* Corrects the count of missed numbers when the path brings some of them late. */
static void uncount_missed(struct reseq_path *path, u32 numbers)
{
	struct reseq_path_tally *recent = &path->recent[!path->recent[0].missed];

	path->missed -= min_t(u64, path->missed, numbers);
	recent->missed -= min(recent->missed, numbers);
}

/*
 * For paths that have no names. Each path keeps order, so if 7 arrives after 9, it took
 * another path. A number therefore raises the first mark that is below it.
 */
static void raise_mark(struct reseq_paths *paths, u32 limit, u64 number)
{
	u32 i = 0;

	while (i < paths->mark_count && !reseq_before(paths->marks[i], number))
		i++;
	if (i == limit)
		return;
	paths->marks[i] = number;
	paths->mark_count = max_t(u8, paths->mark_count, i + 1);
}

/* For named paths, the marks are their highest numbers, sorted with the highest first. */
static void sort_marks(struct reseq_paths *paths, u32 limit)
{
	u32 count = 0;

	for (u32 i = 0; i < paths->named_count; i++) {
		u32 at = count;

		if (!paths->named[i].has_high)
			continue;
		for (; at && reseq_before(paths->marks[at - 1], paths->named[i].high); at--)
			paths->marks[at] = paths->marks[at - 1];
		paths->marks[at] = paths->named[i].high;
		count++;
	}
	paths->mark_count = min(count, limit);
}

static bool all_have_reached(const struct reseq_paths *paths, u32 count, u64 number)
{
	return count && paths->mark_count == count &&
	       !reseq_before(paths->marks[count - 1], number);
}

bool reseq_paths_have_reached(const struct reseq_paths *paths, const struct reseq_rule *rule,
			      u64 number, u64 now)
{
	return now >= paths->trusted_from && all_have_reached(paths, rule->paths, number);
}

/*
 * The path has just passed the probe's number. Its skew is the time at which it would have
 * brought that number, had it carried every packet, less the probe's first arrival.
 */
static void time_path(const struct reseq_paths *paths, struct reseq_path *path, u64 number, u64 now)
{
	u64 skew = now - paths->probe_at, early = 0;

	if (path->has_high)
		early = mul_u64_u64_div_u64(now - path->seen_at, number - paths->probe,
					    number - path->high);
	skew -= min(skew, early);
	path->skew = path->skew ? (3 * path->skew + skew) / 4 : skew;
}

/* Returns false if the path has brought a higher number before. */
static bool advance_path(const struct reseq_paths *paths, struct reseq_path *path,
			 const struct reseq_arrival *arrival)
{
	u32 span = arrival->reading->span;
	u64 number = arrival->number;

	if (path->has_high && !reseq_before(path->high, number)) {
		if (path->high == number)
			return true;
		uncount_missed(path, span);
		count_brought(path, arrival);
		return false;
	}
	if (paths->probing && !reseq_before(number, paths->probe) &&
	    (!path->has_high || reseq_before(path->high, paths->probe)))
		time_path(paths, path, number, arrival->now);
	if (path->has_high && number - path->high > path->covered)
		count_missed(path, number - path->high - path->covered, arrival->now);
	count_brought(path, arrival);
	path->high = number;
	path->has_high = true;
	path->covered = span;
	return true;
}

/* A probe lasts for T, and for up to "idle" while a named path has yet to reach it. */
static bool probe_is_over(const struct reseq_paths *paths, const struct reseq_rule *rule, u64 now)
{
	if (!paths->probing)
		return true;
	if (now - paths->probe_at <= rule->timeout)
		return false;
	for (u32 i = 0; i < paths->named_count; i++)
		if (paths->named[i].has_high && reseq_before(paths->named[i].high, paths->probe))
			return now - paths->probe_at > rule->idle;
	return true;
}

u64 reseq_paths_duplicate_lag(const struct reseq_paths *paths, const struct reseq_arrival *arrival)
{
	return paths->probing && arrival->number == paths->probe ? arrival->now - paths->probe_at :
								   0;
}

/* For a packet in the window that was sent only once. Returns true for a fault. */
static bool follow_order(struct reseq_paths *paths, const struct reseq_rule *rule,
			 struct reseq_path *path, const struct reseq_arrival *arrival)
{
	bool duplicate = arrival->outcome == RESEQ_IS_DUPLICATE;
	bool fault = !duplicate && all_have_reached(paths, rule->paths, arrival->number + 1);

	if (!duplicate && arrival->outcome != RESEQ_IS_LATE && !arrival->rto &&
	    probe_is_over(paths, rule, arrival->now)) {
		paths->probing = true;
		paths->probe = arrival->number;
		paths->probe_at = arrival->now;
	}
	if (path)
		fault |= !advance_path(paths, path, arrival);
	if (!rule->paths)
		return false;
	if (rule->path_by)
		sort_marks(paths, rule->paths);
	else
		raise_mark(paths, rule->paths, arrival->number);
	return fault;
}

/* Counts what 802.1CB's vector recovery would take for rogue, or for out of order. */
static void count_disorder(struct reseq_paths *paths, const struct reseq_arrival *arrival)
{
	u64 end = arrival->number + arrival->reading->span;

	if (!arrival->in_window) {
		paths->rogue += arrival->reading->span && arrival->outcome != RESEQ_IS_UNSEQUENCED;
	} else if (arrival->outcome != RESEQ_IS_DUPLICATE) {
		paths->out_of_order += paths->has_end && arrival->number != paths->end;
		if (!paths->has_end || reseq_before(paths->end, end))
			paths->end = end;
		paths->has_end = true;
	}
}

bool reseq_paths_observe(struct reseq_paths *paths, const struct reseq_flow *flow,
			 const struct reseq_arrival *arrival)
{
	const struct reseq_rule *rule = flow->rule;
	struct reseq_path *path = rule->path_by ? find_path(paths, rule, arrival) : NULL;
	bool fault;

	if (path) {
		end_period_if_due(paths, flow->counters.lost, arrival->now);
		count_disorder(paths, arrival);
	}
	fault = arrival->in_window && !arrival->resent && follow_order(paths, rule, path, arrival);
	if (path) {
		path->packets++;
		path->first += arrival->outcome != RESEQ_IS_DUPLICATE &&
			       arrival->outcome != RESEQ_IS_STALE;
		/* The path did not miss a packet whose number was in doubt. */
		if (!arrival->in_window)
			path->covered += arrival->reading->span;
		path->seen_at = arrival->now;
	}
	if (fault) {
		/*
		 * A path has reordered, so giving gaps up early would discard packets that a wait
		 * of T saves.
		 */
		paths->faults++;
		paths->trusted_from = arrival->now + rule->idle;
	}
	return fault;
}
