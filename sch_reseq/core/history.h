/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which of the numbers just below N were given up, so that a late packet can be told from a
 * duplicate. It is a ring of bits that changes only at a gap: a packet in order costs nothing.
 */
#ifndef RESEQ_HISTORY_H
#define RESEQ_HISTORY_H

#include "host.h"

#define RESEQ_HISTORY 1024

struct reseq_history {
	u64 end; /* The bits are for the numbers below this. None from it on was given up. */
	u64 missed[RESEQ_HISTORY / 64];
};

/* The sequence starts at @first, so no lower number was delivered. */
static inline void reseq_history_start(struct reseq_history *history, u64 first)
{
	history->end = first;
	memset(history->missed, 0xff, sizeof(history->missed));
}

/* Sets the bits of @count numbers from @number, in a time that does not grow with @count. */
static inline void reseq_history_mark(struct reseq_history *history, u64 number, u64 count,
				      bool missed)
{
	if (count > RESEQ_HISTORY)
		count = RESEQ_HISTORY;
	while (count) {
		u32 first = number % 64, bits = min(count, 64 - (u64)first);
		u64 mask = U64_MAX >> (64 - bits) % 64 << first;
		u64 *word = &history->missed[number % RESEQ_HISTORY / 64];

		*word = missed ? *word | mask : *word & ~mask;
		number += bits;
		count -= bits;
	}
}

/* The numbers from @first to just before @end are given up. */
static inline void reseq_history_add_gap(struct reseq_history *history, u64 first, u64 end)
{
	reseq_history_mark(history, history->end, first - history->end, false);
	reseq_history_mark(history, first, end - first, true);
	history->end = end;
}

/* @number must be at most RESEQ_HISTORY below N. */
static inline bool reseq_history_missed(const struct reseq_history *history, u64 number)
{
	return history->end - number - 1 < RESEQ_HISTORY &&
	       history->missed[number % RESEQ_HISTORY / 64] & BIT_ULL(number % 64);
}

#endif
