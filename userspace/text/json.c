// SPDX-License-Identifier: GPL-2.0
#include "text/json.h"

#include <stdint.h>
#include <stdlib.h>

#include "common/memory.h"

json_t *json_text(const char *text)
{
	json_t *string = json_string(text);
	char *ascii;

	if (string)
		return string;
	ascii = xstrdup(text);
	for (char *c = ascii; *c; c++)
		if (*c & 0x80)
			*c = '?';
	string = json_string(ascii);
	free(ascii);
	return must_have(string);
}

json_t *json_u64(u64 value)
{
	return value > INT64_MAX ? json_real(value) : json_integer(value);
}

void json_print(json_t *root)
{
	json_dumpf(root, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
	putchar('\n');
	json_decref(root);
}
