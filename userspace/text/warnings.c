// SPDX-License-Identifier: GPL-2.0
#include "text/warnings.h"

#include "common/cli.h"
#include "common/memory.h"

struct error *warnings_next(struct warnings *warnings)
{
	warnings->list = array_grow(warnings->list, warnings->count, &warnings->capacity,
				    sizeof(*warnings->list));
	return &warnings->list[warnings->count++];
}

void warnings_print(const struct warnings *warnings)
{
	for (size_t i = 0; i < warnings->count; i++)
		cli_warn("%s", warnings->list[i].text);
}

json_t *warnings_json(const struct warnings *warnings)
{
	json_t *list = json_array();

	for (size_t i = 0; i < warnings->count; i++)
		json_array_append_new(list, json_text(warnings->list[i].text));
	return list;
}
