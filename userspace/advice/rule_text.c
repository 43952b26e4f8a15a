// SPDX-License-Identifier: GPL-2.0
#include "advice/rule_text.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"

#define SPACES " \t\r\n"

struct rule_text rule_text_format(const struct reseq_options *options,
				  const struct selector *selector)
{
	bool is_empty = selector_is_empty(selector);
	struct rule_text out;

	snprintf(out.text, sizeof(out.text), "%s%s%s", options_format(options).text,
		 is_empty ? "" : " ", is_empty ? "" : selector_format(selector).text);
	return out;
}

/* Ports are an option. After "path_by" or "path", "vlan" is a value. */
static bool begins_list(const char *word, const char *previous)
{
	int field = selector_find_word(word);

	return field >= 0 && field != SELECTOR_PORT && strcmp(previous, "path_by") &&
	       strcmp(previous, "path");
}

int rule_text_parse(const char *text, struct reseq_options *options, struct selector *selector,
		    struct error *error)
{
	char *copy = xstrdup(text), *rest = copy, *word;
	char *others = xcalloc(strlen(text) + 2, 1), *end = others;
	const char *previous = "path";
	int result = 0;

	for (; !result && (word = strtok_r(NULL, SPACES, &rest)); previous = word) {
		if (begins_list(word, previous))
			result = selector_set(selector, word, strtok_r(NULL, SPACES, &rest) ?: "",
					      error);
		else
			end += sprintf(end, "%s ", word);
	}
	result = result ?: options_parse_one(options, "seq", others, error);
	free(others);
	free(copy);
	return result;
}

int rule_take_flag(struct reseq_options *options, struct selector *selector, int flag,
		   const char *value, struct error *error)
{
	int field = flag - SELECTOR_FLAG(PROTO), result;
	char *list;

	if (flag == QDISC_FLAG(CARRIER))
		return rule_text_parse(value, options, selector, error);
	if (is_qdisc_flag(flag))
		return options_take_flag(options, flag, value, error);
	list = xasprintf("%s%s%s", selector_format_list(selector, field).text,
			 selector->counts[field] ? "," : "", value);
	result = selector_set(selector, selector_words[field], list, error);
	free(list);
	return result;
}
