// SPDX-License-Identifier: GPL-2.0
/* The flow table's size, and its hash at its best and at its worst. */
#include "rigs/engine_rig.h"
#include "traffic/random.h"
#include "unit/tap.h"

#define RULE "seq rtp timeout 1ms buffer 1000 flows 32768"

static struct reseq_key key_with(u32 word, u32 value)
{
	u32 words[sizeof(struct reseq_key) / sizeof(u32)] = {};
	struct reseq_key key;

	words[word] = value;
	return *(struct reseq_key *)memcpy(&key, words, sizeof(key));
}

static u32 longest_chain(const struct reseq_table *table)
{
	u32 longest = 0;

	for (u32 bucket = 0; bucket < table->bucket_count; bucket++) {
		u32 length = 0;

		for (u16 slot = table->buckets[bucket]; slot; slot = table->flows[slot].chain)
			length++;
		longest = max(longest, length);
	}
	return longest;
}

/* For a random hash, a chain of 11 has a chance of 1 in 2 million tables. */
static void test_rising_keys(void)
{
	u32 longest = 0, wrong = 0;

	for (u64 round = 0, seed = 1; round < 33; round++) {
		struct engine_rig rig;
		struct reseq_table *table = &rig.engine.table;

		rig_init(&rig, RULE);
		for (size_t i = 0; round >= 11 && i < ARRAY_SIZE(table->secret.words); i++)
			table->secret.words[i] = random_next(&seed);
		for (u32 flow = 0; flow < TC_RESEQ_MAX_FLOWS; flow++) {
			struct reseq_key key = key_with(round % 11, flow << (round < 22 ? 0 : 16));

			wrong += reseq_table_find(table, &rig.rule, &key) ||
				 !reseq_table_add(table, &rig.rule, &key, 0);
		}
		longest = max(longest, longest_chain(table));
		rig_free(&rig);
	}
	tap_equal(wrong, 0, "keys that differ in any one word are different flows");
	tap_ok(longest <= 10, "and spread as random ones would");
}

/* With no secret, all these keys fall in one bucket. */
static void test_collisions(void)
{
	struct reseq_key first = key_with(0, 0);
	struct reseq_rule other_rule;
	struct engine_rig rig;
	struct reseq_table *table = &rig.engine.table;
	u32 added = 0, found = 0;

	rig_init(&rig, RULE);
	table->secret = (struct reseq_secret){};
	for (u32 flow = 0; flow < 100; flow++) {
		struct reseq_key key = key_with(flow % 11, flow);

		added += !!reseq_table_add(table, &rig.rule, &key, 0);
	}
	for (u32 flow = 0; flow < 100; flow++) {
		struct reseq_key key = key_with(flow % 11, flow);

		found += !!reseq_table_find(table, &rig.rule, &key);
	}
	other_rule = rig.rule;
	tap_equal(added, 16, "a chain stops growing");
	tap_equal(found, 16, "flows that collide stay apart");
	tap_ok(!reseq_table_find(table, &other_rule, &first), "and so do the flows of two rules");
	rig_free(&rig);
}

int main(void)
{
	tap_ok(reseq_engine_size(TC_RESEQ_MAX_FLOWS) <= 400 * TC_RESEQ_MAX_FLOWS,
	       "a flow takes at most 400 bytes");
	test_rising_keys();
	test_collisions();
	return tap_done();
}
