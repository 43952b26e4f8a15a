// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "text/units.h"
#include "traffic/random.h"
#include "unit/tap.h"

#define TIME DIMENSION_TIME
#define SIZE DIMENSION_SIZE
#define RATE DIMENSION_RATE

static const struct {
	enum dimension dimension;
	const char *text;
	u64 value; /* rounded up */
} accepted[] = {
	{ TIME, "1.5us", 1500 },
	{ TIME, "1.5\u00b5s", 1500 },
	{ TIME, "1.5\u03bcs", 1500 },
	{ TIME, " 1.5 ms ", 1500000 },
	{ TIME, "1.5\u00a0ms", 1500000 },
	{ TIME, "0.988us", 988 },
	{ TIME, "0.9881us", 989 },
	{ TIME, "1ps", 1 },
	{ TIME, ".5s", 500000000 },
	{ TIME, "+2.sec", 2000000000 },
	{ TIME, "1.1min", 66000000000 },
	{ TIME, "2h", 7200000000000 },
	{ TIME, "12e-6s", 12000 },
	{ TIME, "1E3NS", 1000 },
	{ TIME, "0", 0 },
	{ TIME, "0.000", 0 },
	{ TIME, "1.000000000000000000000000000000s", 1000000000 },
	{ TIME, "18446744073709551615ns", U64_MAX },
	{ SIZE, "1500B", 1500 },
	{ SIZE, "64k", 64000 },
	{ SIZE, "64KB", 64000 },
	{ SIZE, "64KiB", 65536 },
	{ SIZE, "1.5 MiB", 1572864 },
	{ SIZE, "12 bytes", 12 },
	{ SIZE, "512b", 64 },
	{ SIZE, "9bit", 2 },
	{ SIZE, "0.999999999999TiB", 1099511627775 },
	{ RATE, "6400B/s", 6400 },
	{ RATE, "6.4kB/s", 6400 },
	{ RATE, "6.4 kB / s", 6400 },
	{ RATE, "51.2kbps", 6400 },
	{ RATE, "1Gbit", 125000000 },
	{ RATE, "100mbit", 12500000 },
	{ RATE, "100Mbps", 12500000 },
	{ RATE, "100Mb/s", 12500000 },
	{ RATE, "100 Mbits/s", 12500000 },
	{ RATE, "100 Mbits/sec", 12500000 },
	{ RATE, "100MBps", 100000000 },
	{ RATE, "1Kibit", 128 },
};

static const struct {
	enum dimension dimension;
	const char *text, *complaint;
} refused[] = {
	{ TIME, "5", "has no unit; write a time like 1.5us" },
	{ RATE, "5", "has no unit; write a rate like 100Mbit" },
	{ TIME, "", "is not a time" },
	{ TIME, "ms", "is not a time" },
	{ TIME, "nan", "is not a time" },
	{ TIME, "-1ms", "cannot be negative" },
	{ TIME, "1,5ms", "decimal point" },
	{ TIME, "1.2.3ms", "unknown unit" },
	{ TIME, "1 500ms", "unknown unit" },
	{ TIME, "5m", "unknown unit" },
	{ TIME, "5kB", "unknown unit" },
	{ TIME, "5ms later", "unknown unit" },
	{ TIME, "1e99999999999999999999s", "out of range" },
	{ TIME, "18446744073709551616ns", "at most 19 digits" },
	{ SIZE, "5ms", "unknown unit" },
	{ SIZE, "5kB/s", "unknown unit" },
	{ SIZE, "0x10", "unknown unit" },
	{ RATE, "5M", "unknown unit" },
	{ RATE, "5MB", "unknown unit" },
	{ RATE, "100MBPS", "bits or bytes" },
};

static void test_quantities(void)
{
	struct quantity quantity;
	struct error error;
	u64 value;

	for (size_t i = 0; i < ARRAY_SIZE(accepted); i++) {
		if (parse_quantity(accepted[i].text, accepted[i].dimension, NULL, &quantity,
				   &error))
			tap_ok(false, "%s", error.text);
		else
			tap_equal(quantity_round_up(&quantity, &value) ? value : 0,
				  accepted[i].value, "'%s'", accepted[i].text);
	}
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++)
		tap_ok(parse_quantity(refused[i].text, refused[i].dimension, NULL, &quantity,
				      &error) &&
			       strstr(error.text, refused[i].complaint),
		       "'%s' is refused: %s", refused[i].text, refused[i].complaint);

	tap_ok(!parse_time("2", "ms", &value, &error) && value == 2000000, "a bare unit applies");
	tap_ok(!parse_size("1500", &value, &error) && value == 1500, "a bare size is in bytes");
	tap_ok(parse_time("18446744074s", NULL, &value, &error), "a time past 64 bits is refused");
	tap_ok(!parse_quantity("0.1ns", TIME, NULL, &quantity, &error) &&
		       quantity_value(&quantity) == 0.1,
	       "a fraction becomes the nearest double");
}

static void test_counts(void)
{
	static const char *const bad[] = { "",	 "-1",	"+1",
					   " 1", "1.0", "1k",
					   "0x", "256", "99999999999999999999" };
	struct error error;
	u64 count;

	tap_ok(!parse_count("255", 255, &count, &error) && count == 255, "a count at its limit");
	tap_ok(!parse_count("0xfe", 255, &count, &error) && count == 254, "a count in hex");
	tap_ok(!parse_count("010", 255, &count, &error) && count == 10, "no count is octal");
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		tap_ok(parse_count(bad[i], 255, &count, &error), "count '%s' is refused", bad[i]);
}

static void test_formatting(void)
{
	u64 seed = 1, changed = 0;

	tap_same_text(format_time(0).text, "0ns", "no time");
	tap_same_text(format_time(100).text, "100ns", "zeros before the point stay");
	tap_same_text(format_time(1500000).text, "1.5ms", "zeros after it go");
	tap_same_text(format_time(U64_MAX).text, "18446744073.709551615s", "the longest time");
	for (int i = 0; i < 10000; i++) {
		u64 ns = random_next(&seed) >> i % 64, back;
		struct error error;

		changed += parse_time(format_time(ns).text, NULL, &back, &error) || back != ns;
	}
	tap_equal(changed, 0, "what is printed reads back the same");
}

int main(void)
{
	test_quantities();
	test_counts();
	test_formatting();
	return tap_done();
}
