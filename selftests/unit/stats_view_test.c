// SPDX-License-Identifier: GPL-2.0
/* reseq stats, on figures that a short run in a kernel does not reach. */
#include <stdlib.h>

#include "common/memory.h"
#include "options/words.h"
#include "stats/figures.h"
#include "stats/hints.h"
#include "stats/views.h"
#include "unit/tap.h"

#define SET(stats, name, value) reseq_stat_set(stats, TCA_RESEQ_STATS_##name, value)
#define FLOWS			30

static struct flow_sample flows[FLOWS];
static struct placed_rule rule;
static struct qdisc_sample qdisc;
static const struct sample sample = { .qdiscs = &qdisc, .count = 1 };

/* Flow i has delivered i + 1 packets, between the longest addresses that there are. */
static void start(const char *device)
{
	struct error error;

	rule = (struct placed_rule){};
	options_parse_text(&rule.options, "seq rtp timeout 1ms buffer 64000", &error);
	json_decref(qdisc.devices);
	qdisc = (struct qdisc_sample){
		.is_up = true,
		.devices = json_pack("[s]", device),
		.rules = { .rules = &rule, .count = 1 },
		.flows = { .flows = flows, .count = FLOWS },
	};
	SET(&qdisc.qdisc.stats, FLOWS, FLOWS);
	for (int i = 0; i < FLOWS; i++) {
		struct reseq_key_parts *key = &flows[i].identity.key;

		flows[i] = (struct flow_sample){ .identity.carrier = "rtp" };
		key->has_ports = key->has_id = true;
		key->src_len = key->dst_len = RESEQ_IPV6_LEN;
		key->src_port = key->dst_port = U16_MAX;
		key->id = i;
		memset(key->src, 0xff, RESEQ_IPV6_LEN);
		memset(key->dst, 0xff, RESEQ_IPV6_LEN);
		SET(&flows[i].stats, DELIVERED, i + 1);
	}
}

/* The table with @most flows, or with zero the metrics. It lasts until the next call. */
static const char *printed(size_t most)
{
	static char *text;
	size_t length;
	FILE *out;

	free(text);
	out = must_have(open_memstream(&text, &length));
	if (most)
		sample_print_table(out, &sample, NULL, NULL, most);
	else
		sample_print_prometheus(out, &sample);
	fclose(out);
	return text;
}

static size_t widest_line(const char *text)
{
	size_t widest = 0;

	for (; *text; text = strchr(text, '\n') + 1)
		widest = max(widest, strcspn(text, "\n"));
	return widest;
}

static void test_table(void)
{
	size_t widest = 0;

	start("eth0");
	tap_ok(strstr(printed(20), "and 10 quieter flows") && strstr(printed(20), " 11 ") &&
		       !strstr(printed(20), "  10 "),
	       "the table has the busiest flows");
	for (u64 value = 9; value < U64_MAX / 10; value = 10 * value + 9) {
		for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++) {
			u64 figure = type == TCA_RESEQ_STATS_MAX_RTO_NS ?
					     min(value, 3600 * NSEC_PER_SEC) :
					     value;

			reseq_stat_set(&flows[0].stats, type, figure);
			reseq_stat_set(&qdisc.qdisc.stats, type, figure);
		}
		widest = max(widest, widest_line(printed(FLOWS)));
	}
	tap_equal(widest, 80, "figures of every size fit 80 columns");
}

static void test_unused_rules(void)
{
	static struct placed_rule rules[10];

	start("eth0");
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		rules[i] = (struct placed_rule){ .minor = i, .options = rule.options };
	qdisc.rules = (struct rule_list){ .rules = rules, .count = ARRAY_SIZE(rules) };
	tap_ok(strstr(printed(1), "In all, 9 rules match no") &&
		       !strstr(printed(1), "0:9: it matches"),
	       "many rules that match nothing are summed up");
}

static void expect_advice(const char *wanted, const char *name)
{
	const char *code;
	json_t *hints;

	/* As in a kernel, the totals include the flow's counts. */
	for (int type = 0; type <= TCA_RESEQ_STATS_MAX; type++)
		if (figure_kinds[type].is_counter && reseq_stat_present(&flows[0].stats, type))
			reseq_stat_set(&qdisc.qdisc.stats, type, flows[0].stats.value[type]);
	hints = hints_for(&qdisc, NULL);
	code = json_string_value(json_object_get(json_array_get(hints, 0), "code"));
	tap_same_text(json_array_size(hints) > 1 ? "several" : code ?: "", wanted, "%s", name);
	json_decref(hints);
	start("eth0");
}

static void test_advice(void)
{
	start("eth0");
	SET(&flows[0].stats, REORDERED, 1);
	SET(&flows[0].stats, LOST, 100);
	SET(&flows[0].stats, RESTARTS, 1);
	SET(&qdisc.qdisc.stats, MAX_TIMER_LATE_NS, 50 * NSEC_PER_USEC);
	expect_advice("", "loss, a restart and a timer 5% late call for no advice");

	SET(&flows[0].stats, REORDERED, 1);
	SET(&qdisc.qdisc.stats, MAX_TIMER_LATE_NS, 500 * NSEC_PER_USEC);
	expect_advice("timer_late", "a timer that is half of T late");

	SET(&flows[0].stats, OVERFLOWS, 1);
	SET(&flows[0].stats, PEAK_BYTES, 63000);
	expect_advice("overflows", "an overflow of a full buffer");

	SET(&flows[0].stats, OVERFLOWS, 1);
	SET(&flows[0].stats, PEAK_BYTES, 3000);
	expect_advice("memory_limit", "an overflow while B had room");

	SET(&flows[0].stats, RESTARTS, 100);
	expect_advice("restarts", "a flow that keeps restarting");

	SET(&qdisc.qdisc.stats, LIMIT_DROPS, 1);
	expect_advice("limit", "drops at the limit");

	qdisc.rules.count = 0;
	expect_advice("no_rule", "no rule");
}

static void test_later_module(void)
{
	struct nl_msg *message = must_have(nlmsg_alloc());
	struct nlmsghdr *header = nlmsg_hdr(message);
	struct flow_identity identity;
	json_t *root, *totals;
	char *text;

	start("a\"b\\c");
	nla_put_u64(message, TCA_RESEQ_STATS_MAX + 1, 1);
	nla_put_u64(message, TCA_RESEQ_STATS_LATE, 7);
	nla_put_string(message, 1000, "of a later release");
	stats_decode(nlmsg_data(header), nlmsg_datalen(header), &qdisc.qdisc.stats, &identity);
	root = sample_json(&sample, NULL);
	json_unpack(root, "{s[{so}]}", "qdiscs", "totals", &totals);
	text = json_dumps(totals, JSON_COMPACT);
	tap_same_text(text, "{\"late\":7}", "unknown statistics are ignored, absent ones left out");
	tap_ok(strstr(printed(0), "\nreseq_late_total{dev=\"a\\\"b\\\\c\","),
	       "a device's name is escaped in a label");
	free(text);
	json_decref(root);
	nlmsg_free(message);
}

int main(void)
{
	test_table();
	test_unused_rules();
	test_advice();
	test_later_module();
	return tap_done();
}
