/* SPDX-License-Identifier: GPL-2.0 */
/* The readers of each format. Their errors name the file and the place. */
#ifndef RESEQ_TOPOLOGY_FORMATS_H
#define RESEQ_TOPOLOGY_FORMATS_H

#include "text/encoding.h"
#include "topology/builder.h"

int wopanet_parse(struct builder *builder, const struct text *text, struct error *error);
int saihu_parse(struct builder *builder, const struct text *text, struct error *error);

#endif
