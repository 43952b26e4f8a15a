// SPDX-License-Identifier: GPL-2.0
/* What programs rely on: each attribute's number and type. Add to these lists; never change them. */
#include <linux/rtnetlink.h>

#include "options/attributes.h"
#include "unit/tap.h"

struct pin {
	const char *name;
	u32 got;
	u32 number;
	u32 size;
};

/* clang-format off */
#define OPTION(name, number, size) { #name, TCA_RESEQ_##name, number, size }
#define STAT(name, number)	   { #name, TCA_RESEQ_STATS_##name, number, 8 }
#define FLOW(name, number)	   { #name, TCA_RESEQ_FLOW_##name, number, 0 }
#define VALUE(name, number)	   { #name, TC_RESEQ_##name, number, 0 }

static const struct pin options[] = {
	OPTION(REPLACE, 2, 4), OPTION(FLOWS, 3, 4), OPTION(LIMIT, 4, 4), OPTION(MEMORY_LIMIT, 5, 4),
	OPTION(CARRIER, 6, sizeof("none")), OPTION(TIMEOUT, 7, 8), OPTION(BUFFER, 8, 4),
	OPTION(PACKETS, 9, 4), OPTION(PORT_MIN, 10, 4), OPTION(PORT_MAX, 11, 4), OPTION(KEY, 12, 4),
	OPTION(START, 13, 4), OPTION(START_NUMBER, 14, 8), OPTION(LATE, 15, 4),
	OPTION(OVERFLOW, 16, 4), OPTION(WINDOW, 17, 4), OPTION(IDLE, 18, 8), OPTION(MODULUS, 19, 8),
	OPTION(UNTAG, 20, 4), OPTION(RAW_BASE, 21, 4), OPTION(RAW_TYPE, 22, 4),
	OPTION(RAW_OFFSET, 23, 4), OPTION(RAW_BITS, 24, 4), OPTION(RAW_LE, 25, 4),
	OPTION(RAW_ID_OFFSET, 26, 4), OPTION(RAW_ID_BYTES, 27, 4),
};

static const struct pin others[] = {
	OPTION(PAD, 1, 0), STAT(PAD, 1), FLOW(PAD, 1),

	STAT(FLOW, 2), STAT(NEXT, 3), STAT(IDLE_NS, 4), STAT(HELD_PACKETS, 5), STAT(HELD_BYTES, 6),
	STAT(PEAK_BYTES, 7), STAT(DELIVERED, 8), STAT(REORDERED, 9), STAT(TIMEOUTS, 10),
	STAT(LOST, 11), STAT(LATE, 12), STAT(DUPLICATES, 13), STAT(OVERFLOWS, 14),
	STAT(RESTARTS, 15), STAT(MAX_RTO_NS, 16), STAT(MAX_HOLD_NS, 17), STAT(FLOWS, 18),
	STAT(PASSED, 19), STAT(TABLE_FULL, 20), STAT(LATE_PASSED, 21), STAT(LIMIT_DROPS, 22),
	STAT(OTHER_DROPS, 23), STAT(MEMORY_BYTES, 24), STAT(MAX_TIMER_LATE_NS, 25),

	FLOW(RULE, 2), FLOW(CARRIER, 3), FLOW(SRC, 4), FLOW(DST, 5), FLOW(SRC_PORT, 6),
	FLOW(DST_PORT, 7), FLOW(VLAN, 8), FLOW(INNER_VLAN, 9), FLOW(TYPE, 10), FLOW(ID, 11),

	VALUE(FIRST_FLOW, 0x8000), VALUE(KEY_AUTO, 0), VALUE(KEY_ID, 1), VALUE(KEY_NONE, 2),
	VALUE(START_WAIT, 0), VALUE(START_FIRST, 1), VALUE(START_NUMBER, 2), VALUE(LATE_DROP, 0),
	VALUE(LATE_PASS, 1), VALUE(OVERFLOW_DROP, 0), VALUE(OVERFLOW_FLUSH, 1), VALUE(BASE_ETH, 0),
	VALUE(BASE_IP, 1), VALUE(BASE_UDP, 2),
};

/* clang-format on */

/* The module refuses an option of any other size, so kernel/options.sh extends this to it. */
static void test_option(const struct pin *pin)
{
	struct reseq_options one = {};
	struct options_payload payload;
	struct rtattr header;

	reseq_option_set(&one, pin->got, 0);
	options_encode(&one, &payload);
	memcpy(&header, payload.data, sizeof(header));
	tap_ok(header.rta_type == pin->number && RTA_PAYLOAD(&header) == pin->size,
	       "option %s is %u, of %u bytes", pin->name, pin->number, pin->size);
}

static void test_unknown(void)
{
	const struct {
		struct rtattr header;
		u64 value;
	} __packed __aligned(4) newer[] = { { { 12, 200 }, 1 },
					    { { 12, TCA_RESEQ_STATS_LATE }, 7 },
					    { { 12, TCA_RESEQ_STATS_MAX + 1 }, 3 } };
	struct flow_identity identity;
	struct reseq_stats stats;

	stats_decode(newer, sizeof(newer), &stats, &identity);
	tap_ok(stats.present == BIT_ULL(12) && stats.value[12] == 7,
	       "the tools ignore a newer module's statistics");
}

int main(void)
{
	u32 moved = 0;

	for (size_t i = 0; i < ARRAY_SIZE(options); i++)
		test_option(&options[i]);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		if (others[i].got != others[i].number)
			tap_note("%s is %u", others[i].name, others[i].got);
		moved += others[i].got != others[i].number;
	}
	tap_equal(moved, 0, "statistics, identities and values keep their numbers");
	tap_equal(ARRAY_SIZE(options) + ARRAY_SIZE(others),
		  TCA_RESEQ_MAX + TCA_RESEQ_STATS_MAX + TCA_RESEQ_FLOW_MAX + 14,
		  "each attribute is in these lists");
	test_unknown();
	return tap_done();
}
