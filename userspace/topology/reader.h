/* SPDX-License-Identifier: GPL-2.0 */
/* Network files: WOPANet XML and Saihu JSON, told apart by their content. */
#ifndef RESEQ_TOPOLOGY_READER_H
#define RESEQ_TOPOLOGY_READER_H

#include "calculus/network.h"
#include "common/error.h"

/* Both return NULL on failure. A @path of "-" is standard input. */
struct network *network_read(const char *path, struct error *error);
struct network *network_parse(const char *path, const char *bytes, size_t length,
			      struct error *error);

void network_free(struct network *network);

/* Returns NET_NONE if there is none. */
u32 network_find_node(const struct network *network, const char *name);

#endif
