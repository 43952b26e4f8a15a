/* SPDX-License-Identifier: GPL-2.0 */
/* How links fare, for people and in JSON. */
#ifndef RESEQ_LINK_STATUS_H
#define RESEQ_LINK_STATUS_H

#include "link/device.h"
#include "text/json.h"

/* Begins a line with the name, the mode and the legs. */
void link_print_heading(const struct link *link);

/* The same, as an object. */
json_t *link_json(const struct link *link);

/* Prints the link called @name, or all if that is NULL. It warns of legs that are not ordered. */
int links_show(const char *name, bool as_json, struct error *error);

#endif
