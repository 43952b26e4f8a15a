// SPDX-License-Identifier: GPL-2.0
#include "unit/tap.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define KSFT_SKIP 4

static unsigned int tests, failures, skips;

static void start_line(bool passed)
{
	if (!tests++) {
		setlinebuf(stdout);
		puts("TAP version 13");
	}
	failures += !passed;
	printf("%sok %u ", passed ? "" : "not ", tests);
}

static __printf(2, 0) bool report(bool passed, const char *name, va_list args)
{
	start_line(passed);
	vprintf(name, args);
	putchar('\n');
	return passed;
}

bool tap_ok(bool passed, const char *name, ...)
{
	va_list args;

	va_start(args, name);
	report(passed, name, args);
	va_end(args);
	return passed;
}

bool tap_equal(u64 got, u64 wanted, const char *name, ...)
{
	va_list args;

	va_start(args, name);
	if (!report(got == wanted, name, args))
		tap_note("got %llu, wanted %llu", got, wanted);
	va_end(args);
	return got == wanted;
}

bool tap_same_text(const char *got, const char *wanted, const char *name, ...)
{
	bool same = !strcmp(got, wanted);
	va_list args;

	va_start(args, name);
	if (!report(same, name, args))
		tap_note("got    '%s'\n# wanted '%s'", got, wanted);
	va_end(args);
	return same;
}

void tap_property(bool (*holds)(u64 seed, u32 argument), u32 argument, u64 seeds, const char *name)
{
	u32 failed = 0;

	for (u64 seed = 1; seed <= seeds; seed++) {
		if (holds(seed, argument))
			continue;
		tap_note("seed %llu fails", seed);
		failed++;
	}
	tap_equal(failed, 0, "%s", name);
}

void tap_skip(const char *name, const char *reason)
{
	start_line(true);
	skips++;
	printf("%s # SKIP %s\n", name, reason);
}

void tap_note(const char *format, ...)
{
	va_list args;

	fputs("# ", stdout);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
}

int tap_done(void)
{
	printf("1..%u\n", tests);
	if (failures || !tests)
		return 1;
	return skips == tests ? KSFT_SKIP : 0;
}

/* kselftest's runner preloads stdbuf's library, which ASan would object to. */
const char *__asan_default_options(void)
{
	return "verify_asan_link_order=0";
}
