/* SPDX-License-Identifier: GPL-2.0 */
/* Exact fractions, through GMP. */
#ifndef RESEQ_CALCULUS_RATIONAL_H
#define RESEQ_CALCULUS_RATIONAL_H

#include <gmp.h>

#include "text/units.h"

/* Declares a rational that is zero, and is freed at the end of its block. */
#define RATIONAL(name)                                       \
	__attribute__((cleanup(clear_rational))) mpq_t name; \
	mpq_init(name)

static inline void clear_rational(mpq_t *value)
{
	mpq_clear(*value);
}

void rational_set_u64(mpq_t value, u64 number);
void rational_set_quantity(mpq_t value, const struct quantity *quantity);
void rational_round_up(mpq_t value);
void rational_round_down(mpq_t value);

/* Rounded up; U64_MAX from 2^63 on. */
u64 rational_to_u64(const mpq_t value);
u64 quantity_to_u64(const struct quantity *quantity);

/* [value - amount]+ */
void rational_reduce(mpq_t value, const mpq_t amount);

/* The greater of the two, and the lesser. */
void rational_raise(mpq_t value, const mpq_t floor);
void rational_lower(mpq_t value, const mpq_t ceiling);

/* Below, at or above zero, as @a is to @b. */
int quantity_compare(const struct quantity *a, const struct quantity *b);

#endif
