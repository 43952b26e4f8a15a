// SPDX-License-Identifier: GPL-2.0
#include "stats.h"

static void begin_with(const struct reseq_counters *counters, struct reseq_stats *stats)
{
	*stats = (struct reseq_stats){};
	reseq_stat_set(stats, TCA_RESEQ_STATS_DELIVERED, counters->delivered);
	reseq_stat_set(stats, TCA_RESEQ_STATS_REORDERED, counters->reordered);
	reseq_stat_set(stats, TCA_RESEQ_STATS_TIMEOUTS, counters->timeouts);
	reseq_stat_set(stats, TCA_RESEQ_STATS_LOST, counters->lost);
	reseq_stat_set(stats, TCA_RESEQ_STATS_LATE, counters->late);
	reseq_stat_set(stats, TCA_RESEQ_STATS_DUPLICATES, counters->duplicates);
	reseq_stat_set(stats, TCA_RESEQ_STATS_OVERFLOWS, counters->overflows);
	reseq_stat_set(stats, TCA_RESEQ_STATS_RESTARTS, counters->restarts);
	reseq_stat_set(stats, TCA_RESEQ_STATS_MAX_RTO_NS, counters->max_rto);
	reseq_stat_set(stats, TCA_RESEQ_STATS_MAX_HOLD_NS, counters->max_hold);
	reseq_stat_set(stats, TCA_RESEQ_STATS_STRAYS, counters->strays);
	reseq_stat_set(stats, TCA_RESEQ_STATS_UNNUMBERED, counters->unnumbered);
	reseq_stat_set(stats, TCA_RESEQ_STATS_COPIES_PASSED, counters->copies_passed);
	reseq_stat_set(stats, TCA_RESEQ_STATS_PATH_FAULTS, counters->path_faults);
}

void reseq_flow_stats(const struct reseq_flow *flow, u64 now, struct reseq_stats *stats)
{
	begin_with(&flow->counters, stats);
	reseq_stat_set(stats, TCA_RESEQ_STATS_NEXT, reseq_wire_number(flow->rule, flow->next));
	reseq_stat_set(stats, TCA_RESEQ_STATS_IDLE_NS, now - flow->accepted_at);
	reseq_stat_set(stats, TCA_RESEQ_STATS_HELD_PACKETS, flow->held_packets);
	reseq_stat_set(stats, TCA_RESEQ_STATS_HELD_BYTES, flow->held_bytes);
	reseq_stat_set(stats, TCA_RESEQ_STATS_PEAK_BYTES, flow->peak_bytes);
}

u32 reseq_path_stats(const struct reseq_flow *flow, u64 now, struct reseq_path_stats *paths)
{
	return 0;
}

void reseq_engine_stats(const struct reseq_engine *engine, struct reseq_stats *stats)
{
	const struct reseq_totals *totals = &engine->totals;

	begin_with(&totals->counters, stats);
	reseq_stat_set(stats, TCA_RESEQ_STATS_HELD_PACKETS, totals->held_packets);
	reseq_stat_set(stats, TCA_RESEQ_STATS_HELD_BYTES, totals->held_bytes);
	reseq_stat_set(stats, TCA_RESEQ_STATS_PEAK_BYTES, totals->peak_bytes);
	reseq_stat_set(stats, TCA_RESEQ_STATS_FLOWS, engine->table.count);
	reseq_stat_set(stats, TCA_RESEQ_STATS_PASSED, totals->passed);
	reseq_stat_set(stats, TCA_RESEQ_STATS_TABLE_FULL, totals->table_full);
	reseq_stat_set(stats, TCA_RESEQ_STATS_LATE_PASSED, totals->late_passed);
	reseq_stat_set(stats, TCA_RESEQ_STATS_LIMIT_DROPS, totals->limit_drops);
	reseq_stat_set(stats, TCA_RESEQ_STATS_OTHER_DROPS, totals->other_drops);
	reseq_stat_set(stats, TCA_RESEQ_STATS_MEMORY_BYTES, engine->memory);
	reseq_stat_set(stats, TCA_RESEQ_STATS_MAX_TIMER_LATE_NS, totals->max_timer_late);
}
