/* SPDX-License-Identifier: GPL-2.0 */
/* Text in SVG. */
#ifndef RESEQ_TEXT_SVG_H
#define RESEQ_TEXT_SVG_H

#include <stdio.h>

#include "common/types.h"

/* Escapes @text, and cuts it to @limit characters. What XML cannot hold becomes '?'. */
void svg_escape(FILE *out, const char *text, size_t limit);

/* A text element with more @attributes, or nothing if @text is NULL. */
void svg_text(FILE *out, double x, double y, const char *attributes, const char *text,
	      size_t limit);

#endif
