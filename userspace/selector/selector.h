/* SPDX-License-Identifier: GPL-2.0 */
/* The traffic that a rule is for. On one device, it is also the rule's name. */
#ifndef RESEQ_SELECTOR_SELECTOR_H
#define RESEQ_SELECTOR_SELECTOR_H

#include <linux/pkt_cls_reseq.h>

#include "common/error.h"
#include "core/key.h"
#include "core/options.h"
#include "text/json.h"

#define SELECTOR_MAX_ITEMS TC_RESEQ_FILTER_MAX_ITEMS

/* In the order of the classifier's attributes, whose values the items are. */
enum selector_field {
	SELECTOR_PROTO,
	SELECTOR_PORT,
	SELECTOR_SRC,
	SELECTOR_DST,
	SELECTOR_VLAN,
	SELECTOR_LABEL,
	SELECTOR_FIELDS
};

/* Bits past a prefix are zero, as is all that an item does not use. */
union selector_item {
	u32 words[5];
	u32 number;
	struct tc_reseq_prefix prefix;
};

/*
 * A packet must match one item of each list that is not empty, so all zeros is all
 * traffic. Lists are sorted, so that equal selectors have equal items.
 */
struct selector {
	u32 counts[SELECTOR_FIELDS];
	union selector_item items[SELECTOR_FIELDS][SELECTOR_MAX_ITEMS];
};

static inline bool selector_field_is_address(enum selector_field field)
{
	return field == SELECTOR_SRC || field == SELECTOR_DST;
}

static inline struct reseq_port_range selector_port_range(const union selector_item *item)
{
	return (struct reseq_port_range){ item->number >> 16, item->number };
}

static inline int selector_item_compare(const union selector_item *a, const union selector_item *b)
{
	return memcmp(a->words, b->words, sizeof(a->words));
}

static inline bool selector_equal(const struct selector *a, const struct selector *b)
{
	for (int field = 0; field < SELECTOR_FIELDS; field++) {
		if (a->counts[field] != b->counts[field])
			return false;
		for (u32 i = 0; i < a->counts[field]; i++)
			if (selector_item_compare(&a->items[field][i], &b->items[field][i]))
				return false;
	}
	return true;
}

static inline bool selector_is_empty(const struct selector *selector)
{
	return selector_equal(selector, &(struct selector){});
}

/* selector.c */

/* Returns false if the list is full. */
bool selector_add(struct selector *selector, enum selector_field field,
		  const union selector_item *item);
void selector_clear(struct selector *selector, enum selector_field field);

/* Whether it names @protocol, as ports alone name UDP. */
bool selector_has_protocol(const struct selector *selector, u32 protocol);

/* The ports of the option "port", in place of any others. For "seq tcp" they are TCP's. */
void selector_take_ports(struct selector *selector, const struct reseq_options *options);

/* The selectors that have one item of each of its lists. Some may match no packet. */
u32 selector_part_count(const struct selector *selector);
struct selector selector_part(const struct selector *selector, u32 index);

/* Why no packet can match @part, or NULL. */
const char *selector_contradiction(const struct selector *part);

/* The size of a part's IP addresses, or zero if it has none. */
u8 selector_ip_size(const struct selector *part);

/* Below 2^17, and lower for a selector that lies within another. */
u32 selector_breadth(const struct selector *selector);

/* True too if either leaves the protocol open. */
bool selectors_share_protocol(const struct selector *a, const struct selector *b);

/* False if their ports or protocols keep them apart. */
bool selector_overlaps(const struct selector *a, const struct selector *b);

/* text.c */

/* "proto", "port", "src", "dst", "vlan" and "label": tc's words, and reseq's flags. */
extern const char *const selector_words[SELECTOR_FIELDS];

/* The field, or -1. */
int selector_find_word(const char *word);
bool selector_has(const struct selector *selector, const char *word);

/* Replaces one list with @value, whose items are parted by commas. */
int selector_set(struct selector *selector, const char *word, const char *value,
		 struct error *error);

/* Adds the protocols that go by @name. Returns false if there are none. */
bool selector_add_named(struct selector *selector, const char *name);

struct selector_text {
	char text[1280];
};

/* "port 5004,20000 dst 10.0.0.0/8 vlan 7", or "all traffic". */
struct selector_text selector_format(const struct selector *selector);

/* The same as flags: "--port 5004,20000 --dst 10.0.0.0/8 --vlan 7", or "--port any". */
struct selector_text selector_flags(const struct selector *selector);

/* As selector_set() reads them. */
struct selector_text selector_format_list(const struct selector *selector,
					  enum selector_field field);
struct selector_text selector_format_item(const union selector_item *item,
					  enum selector_field field);

/* rule.c */

/* What a rule takes by its own options, with no filter before it. */
struct selector selector_of_options(const struct reseq_options *options);

/* Fails if no packet can match it, or none of the carrier in @options, if they name one. */
int selector_check(const struct selector *selector, const struct reseq_options *options,
		   struct error *error);

/* attributes.c: the payload of the classifier's TCA_OPTIONS */

struct selector_payload {
	u32 len;
	u8 data[(SELECTOR_FIELDS * SELECTOR_MAX_ITEMS + 1) * (4 + sizeof(union selector_item))];
};

void selector_encode(const struct selector *selector, u32 classid,
		     struct selector_payload *payload);

/* Returns false if there was more than it understood. */
bool selector_decode(const void *payload, int len, struct selector *selector, u32 *classid);

/* match.c */

struct reseq_frame;

/* As the classifier would decide. @frame has been started, and is left as it is. */
bool selector_matches(const struct selector *selector, const struct reseq_frame *frame);

/* json.c */

json_t *selector_json(const struct selector *selector);

#endif
