// SPDX-License-Identifier: GPL-2.0
/* Any bytes as a capture: measured, reported, drawn, and replayed under the advice. */
#include <assert.h>
#include <sys/mman.h>
#include <unistd.h>

#include "measure/report.h"
#include "options/words.h"
#include "replay/replay.h"

static const char *const given_words[] = {
	"",
	"key none",
	"seq rtp window 20 idle 5ms",
	"seq rtag untag",
	"seq raw base eth offset 28 bits 64 key none",
	"seq raw base eth offset 30 bits 16 modulus 12 key none",
	"seq raw base eth offset 31 bits 2",
};

static char path[32];
static FILE *sink;

static void store(const u8 *data, size_t size)
{
	static int fd;

	if (!sink) {
		sink = fopen("/dev/null", "w");
		fd = memfd_create("capture", 0);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	}
	assert(sink && !ftruncate(fd, 0) && pwrite(fd, data, size, 0) == (ssize_t)size);
}

static void check_flow(const struct flow *flow)
{
	const struct reordering *order = &flow->order;

	assert(order->duplicates + order->reordered + order->restarts < order->packets);
	assert(order->rto <= flow->last_time - flow->first_time && order->rbo <= flow->bytes);
	assert(flow->burst >= flow->max_size && flow->burst <= flow->bytes);
	assert(flow->alone.delivered + flow->alone.discarded <= order->packets);
}

static void check_replay(const struct rule_advice *advice, bool sole_rule)
{
	struct warnings warnings = {};
	struct replay replay;
	struct source source;
	struct error error;
	const struct reseq_totals *totals = &replay.engine.totals;
	const struct reseq_counters *counters = &totals->counters;

	assert(!replay_init(&replay, &advice->options, &error));
	assert(!source_open_file(&source, path, &error));
	assert(!replay_run(&replay, &source, sink, &error));
	assert(replay.written == counters->delivered + totals->passed);
	assert(source.packets - source.repeats - replay.written ==
	       counters->late + counters->duplicates + counters->overflows);
	assert(!sole_rule || advice->discarded || !counters->overflows);
	replay_print(sink, &replay, &source);
	json_decref(replay_json(&replay, &source, &warnings));
	source_close(&source);
	replay_free(&replay);
}

static void analyse(struct measurement *measurement, struct source *source, bool draw)
{
	struct error error = {};

	if (measurement_read(measurement, source, &error)) {
		assert(*error.text);
		return;
	}
	assert(!measurement_size(measurement, &error) && !measurement->budget.runs);
	measurement_print(sink, measurement, source);
	json_decref(measurement_json(measurement, source));
	if (!measurement->flow_count)
		return;
	for (size_t i = 0; i < measurement->flow_count; i++)
		check_flow(measurement->flows[i]);
	assert(!draw || !measurement_plot(sink, measurement, source, &error));
	/* A rule that was guessed may match more than the flows that it was guessed from. */
	check_replay(&measurement->groups[0]->advice, !measurement->groups[0]->probe->guess);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct reseq_options given = {};
	struct measurement measurement;
	struct source source;
	struct error error;

	store(data, size);
	assert(!options_parse_text(&given, given_words[size % ARRAY_SIZE(given_words)], &error));
	assert(!measurement_init(&measurement, &given, &error));
	if (!source_open_file(&source, path, &error)) {
		analyse(&measurement, &source, size % 8 == 0);
		source_close(&source);
	}
	measurement_free(&measurement);
	return 0;
}
