// SPDX-License-Identifier: GPL-2.0
#include "options/flags.h"

int options_take_flag(struct reseq_options *options, int flag, const char *value,
		      struct error *error)
{
	static const struct option flags[] = { QDISC_FLAGS, PATH_TIMEOUT_FLAG, SHARDS_FLAG };
	const struct option *row = &flags[ARRAY_SIZE(flags) - 1];

	/* Of two spellings, the later is tc's. */
	while (row > flags && row->val != flag)
		row--;
	return options_parse_one(options, row->name, row->has_arg ? value : NULL, error);
}
