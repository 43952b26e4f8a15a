/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A keyed hash of a flow's key: Thorup's pair-multiply-shift, which is universal.
 *
 * It costs a third of what hsiphash does, but does not hide its secret from a sender who
 * can time the table. The table does not rely on that: it caps the length of a chain.
 */
#ifndef RESEQ_HASH_H
#define RESEQ_HASH_H

#include "key.h"

/* 2^64 over the golden ratio */
#define RESEQ_SPREAD 0x9e3779b97f4a7c15ULL

struct reseq_secret {
	u64 words[12];
};

static __always_inline u64 hash_spread(u64 value)
{
	return (value ^ value >> 32) * RESEQ_SPREAD;
}

static __always_inline u64 hash_pair(const u64 *secret, u32 a, u32 b)
{
	return (secret[0] + a) * (secret[1] + b);
}

static __always_inline u32 reseq_hash(const struct reseq_secret *secret,
				      const struct reseq_key *key, u32 rule)
{
	u64 sum = hash_pair(&secret->words[0], key->src.words[0], key->src.words[1]) +
		  hash_pair(&secret->words[2], key->src.words[2], key->src.words[3]) +
		  hash_pair(&secret->words[4], key->dst.words[0], key->dst.words[1]) +
		  hash_pair(&secret->words[6], key->dst.words[2], key->dst.words[3]) +
		  hash_pair(&secret->words[8], key->id, key->id >> 32) +
		  hash_pair(&secret->words[10], key->ports, rule);

	/* The sum is linear in each word, and with an unlucky secret would bunch rising ports. */
	return hash_spread(sum) >> 32;
}

/* For hosts that need no secrecy. */
static inline void reseq_secret_init(struct reseq_secret *secret)
{
	for (u32 i = 0; i < ARRAY_SIZE(secret->words); i++)
		secret->words[i] = hash_spread(hash_spread(hash_spread(i + 1)));
}

#endif
