/* SPDX-License-Identifier: GPL-2.0 */
/* An unkeyed hash, a word at a time. */
#ifndef RESEQ_CAPTURE_DIGEST_H
#define RESEQ_CAPTURE_DIGEST_H

#include "core/hash.h"

static inline u64 digest_add(u64 digest, u64 word)
{
	digest = (digest ^ word) * RESEQ_SPREAD;
	return digest ^ digest >> 29;
}

#endif
