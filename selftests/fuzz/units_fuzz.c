// SPDX-License-Identifier: GPL-2.0
/* Any text as a time, a size, a rate and a count. What is accepted must round as GMP says. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "calculus/rational.h"
#include "common/memory.h"

static int compare_with(const struct quantity *quantity, u64 whole)
{
	return quantity_compare(quantity, &(struct quantity){ .digits = whole });
}

static void check_rounding(const struct quantity *quantity)
{
	struct error error;
	u64 value, back;

	if (!quantity_round_up(quantity, &value)) {
		assert(compare_with(quantity, U64_MAX) > 0);
		return;
	}
	assert(compare_with(quantity, value) <= 0);
	assert(!value || compare_with(quantity, value - 1) > 0);
	assert(!parse_time(format_time(value).text, NULL, &back, &error) && back == value);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	char *text = must_have(strndup((const char *)data, size));
	struct quantity quantity;
	struct error error;
	u64 count;

	for (int dimension = DIMENSION_TIME; dimension <= DIMENSION_RATE; dimension++)
		if (!parse_quantity(text, dimension, "B", &quantity, &error))
			check_rounding(&quantity);
	assert(parse_count(text, U32_MAX, &count, &error) || count <= U32_MAX);
	free(text);
	return 0;
}
