// SPDX-License-Identifier: GPL-2.0
#include "calculus/rational.h"

#include <stdlib.h>

/* GMP's own conversions take a long, which may have 32 bits. */
void rational_set_u64(mpq_t value, u64 number)
{
	mpq_set_ui(value, 0, 1);
	mpz_import(mpq_numref(value), 1, 1, sizeof(number), 0, 0, &number);
}

void rational_set_quantity(mpq_t value, const struct quantity *quantity)
{
	RATIONAL(scale);

	rational_set_u64(value, quantity->digits);
	mpz_ui_pow_ui(mpq_numref(scale), 10, abs(quantity->exponent));
	(quantity->exponent < 0 ? mpq_div : mpq_mul)(value, value, scale);
	(quantity->shift < 0 ? mpq_div_2exp : mpq_mul_2exp)(value, value, abs(quantity->shift));
}

void rational_round_up(mpq_t value)
{
	mpz_cdiv_q(mpq_numref(value), mpq_numref(value), mpq_denref(value));
	mpz_set_ui(mpq_denref(value), 1);
}

void rational_round_down(mpq_t value)
{
	mpz_fdiv_q(mpq_numref(value), mpq_numref(value), mpq_denref(value));
	mpz_set_ui(mpq_denref(value), 1);
}

u64 rational_to_u64(const mpq_t value)
{
	u64 number = 0;
	RATIONAL(whole);

	mpq_set(whole, value);
	rational_round_up(whole);
	if (mpz_sizeinbase(mpq_numref(whole), 2) > 63)
		return U64_MAX;
	mpz_export(&number, NULL, 1, sizeof(number), 0, 0, mpq_numref(whole));
	return number;
}

u64 quantity_to_u64(const struct quantity *quantity)
{
	u64 value;

	return quantity_round_up(quantity, &value) ? value : U64_MAX;
}

void rational_reduce(mpq_t value, const mpq_t amount)
{
	mpq_sub(value, value, amount);
	if (mpq_sgn(value) < 0)
		mpq_set_ui(value, 0, 1);
}

void rational_raise(mpq_t value, const mpq_t floor)
{
	if (mpq_cmp(value, floor) < 0)
		mpq_set(value, floor);
}

void rational_lower(mpq_t value, const mpq_t ceiling)
{
	if (mpq_cmp(value, ceiling) > 0)
		mpq_set(value, ceiling);
}

int quantity_compare(const struct quantity *a, const struct quantity *b)
{
	RATIONAL(first);
	RATIONAL(second);

	rational_set_quantity(first, a);
	rational_set_quantity(second, b);
	return mpq_cmp(first, second);
}
