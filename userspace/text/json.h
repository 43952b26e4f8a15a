/* SPDX-License-Identifier: GPL-2.0 */
/* JSON output, through Jansson. */
#ifndef RESEQ_TEXT_JSON_H
#define RESEQ_TEXT_JSON_H

#include <jansson.h>

#include "common/types.h"

/* A string, in which bytes that are not UTF-8 become '?'. */
json_t *json_text(const char *text);

/* An integer; from 2^63, which Jansson's integers do not reach, the nearest real. */
json_t *json_u64(u64 value);

/* Prints @root on standard output, and frees it. */
void json_print(json_t *root);

#endif
