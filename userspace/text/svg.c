// SPDX-License-Identifier: GPL-2.0
#include "text/svg.h"

#include <string.h>

/* The length of the UTF-8 character at @text, or zero unless it is printable and legal in XML. */
static size_t character_length(const u8 *text)
{
	static const u32 least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
	size_t length = 2 + (*text >= 0xe0) + (*text >= 0xf0);
	u32 code = *text & (0x7f >> length);

	if (*text < 0xc0 || *text > 0xf4)
		return *text >= ' ' && *text < 0x7f;
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < least[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ||
	    code == 0xfffe || code == 0xffff)
		return 0;
	return length;
}

void svg_escape(FILE *out, const char *text, size_t limit)
{
	for (size_t count = 1; *text; count++) {
		size_t length = character_length((const u8 *)text);

		if (count == limit && text[length ?: 1]) {
			fputs("&#8230;", out);
			return;
		}
		if (!length)
			fputc('?', out);
		else if (strchr("<>&\"'", *text))
			fprintf(out, "&#%d;", *text);
		else
			fwrite(text, 1, length, out);
		text += length ?: 1;
	}
}

void svg_text(FILE *out, double x, double y, const char *attributes, const char *text, size_t limit)
{
	if (!text)
		return;
	fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
	svg_escape(out, text, limit);
	fputs("</text>\n", out);
}
