// SPDX-License-Identifier: GPL-2.0
#include "netlink/place.h"

#include <stdio.h>

#include "common/memory.h"

char *format_place(const json_t *devices, const char *ifb)
{
	const json_t *name;
	size_t length, i;
	char *text;
	FILE *out = must_have(open_memstream(&text, &length));

	json_array_foreach(devices, i, name)
		fprintf(out, "%s ", json_string_value(name));
	if (ifb)
		fprintf(out, "ingress, through %s", ifb);
	else
		fputs("egress", out);
	fclose(out);
	return must_have(text);
}
