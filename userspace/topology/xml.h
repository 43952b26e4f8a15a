/* SPDX-License-Identifier: GPL-2.0 */
/* A walk over XML, through Expat, that loads no entity. */
#ifndef RESEQ_TOPOLOGY_XML_H
#define RESEQ_TOPOLOGY_XML_H

#include "text/encoding.h"

#define XML_MAX_ATTRIBUTES 64

struct xml_element {
	const char *tag;
	unsigned long line;
	unsigned int depth; /* zero for the root */
	size_t count;
	const char *names[XML_MAX_ATTRIBUTES];
	char *values[XML_MAX_ATTRIBUTES]; /* trimmed */
};

/* Called as an element opens, and as it closes, then with no attributes. */
typedef int xml_visitor(void *context, const struct xml_element *element, struct error *error);

/* Stops at the first failure, and puts @path and the line before its cause. @close may be NULL. */
int xml_walk(const struct text *text, const char *path, xml_visitor *open, xml_visitor *close,
	     void *context, struct error *error);

/* NULL if there is no such attribute. */
char *xml_get(const struct xml_element *element, const char *name);

/* A copy that outlives the visit. */
struct xml_element *xml_copy(const struct xml_element *element);
void xml_free(struct xml_element *copy);

#endif
