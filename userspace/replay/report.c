// SPDX-License-Identifier: GPL-2.0
/* A replay's statistics, under the names that the qdisc's have. */
#include "options/labels.h"
#include "options/words.h"
#include "replay/replay.h"

static struct flow_identity identify(const struct reseq_flow *flow)
{
	struct flow_identity identity;

	flow_identify(&identity, flow->rule, &flow->key);
	return identity;
}

static void print_counters(FILE *out, const struct reseq_counters *counters, u32 peak_bytes)
{
	fprintf(out, "  delivered %llu, reordered %llu, timeouts %llu, lost %llu, restarts %llu\n",
		counters->delivered, counters->reordered, counters->timeouts, counters->lost,
		counters->restarts);
	fprintf(out, "  late %llu, duplicates %llu, overflows %llu\n", counters->late,
		counters->duplicates, counters->overflows);
	fprintf(out, "  peak %u B, longest hold %s\n", peak_bytes,
		format_time(counters->max_hold).text);
}

static void print_hints(FILE *out, const struct reseq_totals *totals)
{
	if (totals->counters.late || totals->counters.overflows || totals->table_full)
		fputc('\n', out);
	if (totals->counters.late)
		fputs("Late packets came after their gap was given up: raise --timeout.\n", out);
	if (totals->counters.overflows)
		fputs("Packets overflowed: raise --buffer, or any other limit that you set.\n",
		      out);
	if (totals->table_full)
		fprintf(out, "The flow table was full, and %llu passed unordered: raise --flows.\n",
			totals->table_full);
}

void replay_print(FILE *out, const struct replay *replay, const struct source *source)
{
	const struct reseq_engine *engine = &replay->engine;
	u64 packets = source->packets - source->repeats;

	fprintf(out, "%llu packet%s in, %llu out (%llu passed untouched), %llu discarded\n",
		packets, plural(packets), replay->written, engine->totals.passed,
		packets - replay->written);
	for (u32 slot = 1; slot <= engine->table.touched; slot++) {
		const struct reseq_flow *flow = &engine->table.flows[slot];
		struct flow_identity identity = identify(flow);

		fprintf(out, "\n%s %s\n", identity.carrier, flow_label(&identity).text);
		print_counters(out, &flow->counters, flow->peak_bytes);
	}
	if (engine->table.count > 1) {
		fputs("\nall flows\n", out);
		print_counters(out, &engine->totals.counters, engine->totals.peak_bytes);
	}
	print_hints(out, &engine->totals);
}

static void add_stats(json_t *object, const struct reseq_stats *stats)
{
	for (int i = 0; i <= TCA_RESEQ_STATS_MAX; i++)
		if (stat_names[i] && reseq_stat_present(stats, i))
			json_object_set_new(object, stat_names[i], json_u64(stats->value[i]));
}

static json_t *flow_json(const struct reseq_flow *flow, u64 now)
{
	struct flow_identity identity = identify(flow);
	json_t *object = json_object();
	struct reseq_stats stats;

	json_object_set_new(object, "seq", json_text(identity.carrier));
	json_object_set_new(object, "key", json_text(flow_label(&identity).text));
	reseq_flow_stats(flow, now, &stats);
	add_stats(object, &stats);
	return object;
}

json_t *replay_json(const struct replay *replay, const struct source *source,
		    const struct warnings *warnings)
{
	const struct reseq_table *table = &replay->engine.table;
	json_t *root = json_object(), *flows = json_array();
	u64 packets = source->packets - source->repeats;
	struct reseq_stats stats;

	json_object_set_new(root, "rule", json_text(options_format(&replay->options).text));
	json_object_set_new(root, "packets", json_u64(packets));
	json_object_set_new(root, "seen_again", json_u64(source->repeats));
	json_object_set_new(root, "written", json_u64(replay->written));
	json_object_set_new(root, "discarded", json_u64(packets - replay->written));
	reseq_engine_stats(&replay->engine, &stats);
	/* The list of flows takes the place of their number. */
	stats.present &= ~BIT_ULL(TCA_RESEQ_STATS_FLOWS);
	add_stats(root, &stats);
	for (u32 slot = 1; slot <= table->touched; slot++)
		json_array_append_new(flows, flow_json(&table->flows[slot], replay->now));
	json_object_set_new(root, "flows", flows);
	json_object_set_new(root, "warnings", warnings_json(warnings));
	return root;
}
