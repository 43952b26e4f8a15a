// SPDX-License-Identifier: GPL-2.0
#include "stats/hinter.h"

#include <stdarg.h>
#include <stdlib.h>

#include "common/memory.h"

void hint(const struct hinter *hinter, const char *code, enum urgency urgency, char *command,
	  const char *format, ...)
{
	const struct placed_rule *rule = hinter->rule;
	json_t *classid = json_null();
	struct error said;
	va_list args;
	char *text;

	va_start(args, format);
	vsnprintf(said.text, sizeof(said.text), format, args);
	va_end(args);
	if (rule)
		classid = json_text(format_handle(hinter->qdisc->qdisc.handle | rule->minor).text);
	text = rule ? xasprintf("Rule for %s: %s", sample_rule_name(hinter->qdisc, rule).text,
				said.text) :
		      xstrdup(said.text);
	json_array_append_new(hinter->hints, json_pack("{ss so so so sb}", "code", code, "classid",
						       classid, "text", json_text(text), "command",
						       command ? json_text(command) : json_null(),
						       "needs_action", urgency == HINT_ACTION));
	free(text);
	free(command);
}

struct reseq_stats recent_figures(const struct hinter *hinter, const struct flow_sample *flow)
{
	return figures_within(flow_since(flow, hinter->first), &hinter->recent);
}
