/* SPDX-License-Identifier: GPL-2.0 */
/* TAP output and kselftest's exit codes, for tests in C. */
#ifndef SELFTESTS_TAP_H
#define SELFTESTS_TAP_H

#include "common/types.h"

/* Each reports one test, and returns whether it passed. */
__printf(2, 3) bool tap_ok(bool passed, const char *name, ...);
__printf(3, 4) bool tap_equal(u64 got, u64 wanted, const char *name, ...);
__printf(3, 4) bool tap_same_text(const char *got, const char *wanted, const char *name, ...);

/* One test that @holds for the seeds from 1 to @seeds. Those that fail are noted. */
void tap_property(bool (*holds)(u64 seed, u32 argument), u32 argument, u64 seeds, const char *name);

void tap_skip(const char *name, const char *reason);
__printf(1, 2) void tap_note(const char *format, ...);

/* Prints the plan, and returns the exit status. */
int tap_done(void);

#endif
