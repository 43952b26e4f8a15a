// SPDX-License-Identifier: GPL-2.0
/* Requests as the ip and tc commands that do the same. */
#include <stdlib.h>

#include "common/memory.h"
#include "netlink/filter.h"
#include "netlink/marks.h"
#include "netlink/request.h"
#include "options/words.h"
#include "text/shell_word.h"

/* What stands before the device's name, by kind. */
static const char *const openings[] = {
	[REQUEST_IFB_ADD] = "ip link add name",
	[REQUEST_IFB_DELETE] = "ip link del dev",
	[REQUEST_IFB_NO_IPV6] = "ip link set dev",
	[REQUEST_IFB_ALIAS] = "ip link set dev",
	[REQUEST_IFB_UP] = "ip link set dev",
	[REQUEST_IFB_DOWN] = "ip link set dev",
	[REQUEST_HOOK_ADD] = "tc qdisc add dev",
	[REQUEST_HOOK_DELETE] = "tc qdisc del dev",
	[REQUEST_REDIRECT_ADD] = "tc filter add dev",
	[REQUEST_REDIRECT_DELETE] = "tc filter del dev",
	[REQUEST_QDISC_ADD] = "tc qdisc add dev",
	[REQUEST_QDISC_REPLACE] = "tc qdisc replace dev",
	[REQUEST_QDISC_INGRESS] = "tc qdisc change dev",
	[REQUEST_QDISC_DELETE] = "tc qdisc del dev",
	[REQUEST_CLASS_ADD] = "tc class add dev",
	[REQUEST_CLASS_REPLACE] = "tc class replace dev",
	[REQUEST_CLASS_DELETE] = "tc class del dev",
	[REQUEST_FILTER_ADD] = "tc filter add dev",
	[REQUEST_FILTER_DELETE] = "tc filter del dev",
};

/* A path may be named by its device. */
static void print_options(FILE *out, const struct request *request)
{
	struct options_text words = options_format(&request->rule.options);
	char *rest = words.text, *word;

	fputs(" reseq", out);
	while ((word = strtok_r(NULL, " ", &rest)))
		print_shell_word(out, word);
	if (request_ingress(request)) {
		fputs(" ingress", out);
		print_shell_word(out, request_ingress(request));
	}
}

static void print_redirect(FILE *out, const struct request *request)
{
	const struct redirect *redirect = &request->redirect;
	bool takes_all = redirect->priority == REDIRECT_PRIORITY;
	bool adds = request->kind == REQUEST_REDIRECT_ADD;

	fprintf(out, " ingress prio %u", redirect->priority);
	if (adds || !takes_all)
		fprintf(out, " handle 0x%x protocol %s %s", redirect->handle,
			flower_protocol_name(redirect->protocol).text,
			takes_all ? "matchall" : "flower");
	if (!adds)
		return;
	fputs(" skip_hw", out);
	if (!takes_all)
		flower_print(out, &request->rule.selector, request->variant);
	fputs(" action mirred egress redirect dev", out);
	print_shell_word(out, request->text);
}

static void print_filter(FILE *out, const struct request *request)
{
	const struct placed_rule *rule = &request->rule;

	fprintf(out, " parent %x:", OWN_MARK);
	filter_print(out, &rule->selector, rule->minor, request->variant,
		     request->kind == REQUEST_FILTER_ADD);
}

static void print_arguments(FILE *out, const struct request *request)
{
	const struct placed_rule *rule = &request->rule;

	switch (request->kind) {
	case REQUEST_IFB_ADD:
		fprintf(out, " numtxqueues 1 numrxqueues 1 group %u type ifb", OWN_MARK);
		break;
	case REQUEST_IFB_NO_IPV6:
		fputs(" addrgenmode none", out);
		break;
	case REQUEST_IFB_ALIAS:
		fputs(" alias", out);
		print_shell_word(out, request->text);
		break;
	case REQUEST_IFB_UP:
	case REQUEST_IFB_DOWN:
		fputs(request->kind == REQUEST_IFB_UP ? " up" : " down", out);
		break;
	case REQUEST_HOOK_ADD:
	case REQUEST_HOOK_DELETE:
		fputs(" clsact", out);
		break;
	case REQUEST_REDIRECT_ADD:
	case REQUEST_REDIRECT_DELETE:
		print_redirect(out, request);
		break;
	case REQUEST_QDISC_ADD:
	case REQUEST_QDISC_REPLACE:
	case REQUEST_QDISC_INGRESS:
		fprintf(out, " root handle %x:", OWN_MARK);
		print_options(out, request);
		break;
	case REQUEST_QDISC_DELETE:
		fprintf(out, " root handle %x:", OWN_MARK);
		break;
	case REQUEST_CLASS_ADD:
	case REQUEST_CLASS_REPLACE:
		fprintf(out, " parent %x: classid %x:%x", OWN_MARK, OWN_MARK, rule->minor);
		print_options(out, request);
		break;
	case REQUEST_CLASS_DELETE:
		fprintf(out, " classid %x:%x", OWN_MARK, rule->minor);
		break;
	case REQUEST_FILTER_ADD:
	case REQUEST_FILTER_DELETE:
		print_filter(out, request);
		break;
	default:
		break;
	}
}

char *request_command(const struct request *request)
{
	char *command;
	size_t length;
	FILE *out;

	if (!openings[request->kind])
		return NULL;
	out = must_have(open_memstream(&command, &length));
	fputs(openings[request->kind], out);
	print_shell_word(out, request->device);
	print_arguments(out, request);
	fclose(out);
	return must_have(command);
}
