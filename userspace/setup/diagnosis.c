// SPDX-License-Identifier: GPL-2.0
#include "setup/diagnosis.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "common/memory.h"
#include "netlink/filter.h"

/* Whether the file has a line with @text in it. */
static bool file_has(const char *path, const char *text)
{
	FILE *file = fopen(path, "re");
	char *line = NULL;
	bool found = false;
	size_t size;

	while (file && !found && getline(&line, &size, file) >= 0)
		found = strstr(line, text);
	if (file)
		fclose(file);
	free(line);
	return found;
}

static bool wants_signatures(void)
{
	static const char lockdown[] = "/sys/kernel/security/lockdown";

	return file_has("/sys/module/module/parameters/sig_enforce", "Y") ||
	       file_has(lockdown, "[integrity]") || file_has(lockdown, "[confidentiality]");
}

void diagnose_module(const char *module, struct error *error)
{
	struct utsname system = {};
	char *index, *file = xasprintf("/%s.ko", module);

	uname(&system);
	index = xasprintf("/lib/modules/%s/modules.dep", system.release);
	if (!file_has(index, file))
		error_format(
			error,
			"there is no %s module for this kernel, %s: install its headers (linux-headers-%s) and run 'dkms autoinstall'",
			module, system.release, system.release);
	else if (wants_signatures())
		error_format(
			error,
			"Secure Boot refused %s, whose signature this kernel does not trust: run 'mokutil --import /var/lib/dkms/mok.pub' and reboot",
			module);
	else
		error_format(error,
			     "%s is installed but did not load: 'modprobe %s' and 'dmesg' say why",
			     module, module);
	free(index);
	free(file);
}

/* What each request needs of the kernel, and how it says that it lacks it. */
static const char *missing_module(const struct request *request, int refusal)
{
	enum request_kind kind = request->kind;

	if (kind == REQUEST_IFB_ADD && refusal == EOPNOTSUPP)
		return "ifb";
	if (refusal != ENOENT || request->variant == FILTER_NATIVE)
		return NULL;
	return kind == REQUEST_HOOK_ADD	    ? "sch_ingress" :
	       kind == REQUEST_REDIRECT_ADD ? "cls_flower and act_mirred" :
	       kind == REQUEST_FILTER_ADD   ? "cls_flower" :
					      NULL;
}

void diagnose_refusal(const struct request *request, int refusal, struct error *error)
{
	bool makes_qdisc =
		request->kind == REQUEST_QDISC_ADD || request->kind == REQUEST_QDISC_REPLACE;
	const char *module = missing_module(request, refusal);
	char *command;

	if (refusal == EPERM) {
		error_format(error, "no permission: run it as root, or with CAP_NET_ADMIN");
	} else if (refusal == ENOENT && makes_qdisc) {
		diagnose_module("sch_reseq", error);
	} else if (module) {
		error_prepend(error, "this needs the kernel's %s, and the kernel says", module);
	} else {
		command = request_command(request);
		if (command)
			error_prepend(error, "the kernel refused '%s'", command);
		free(command);
	}
}

int check_tc_plugin(struct error *error)
{
	static const char *const places[] = {
		"/usr/lib*/tc/q_reseq.so",
		"/usr/lib/*/tc/q_reseq.so",
		"/usr/local/lib*/tc/q_reseq.so",
		"/usr/local/lib/*/tc/q_reseq.so",
	};
	const char *folder = getenv("TC_LIB_DIR");
	bool present = false;

	if (folder) {
		char *plugin = xasprintf("%s/q_reseq.so", folder);

		present = !access(plugin, R_OK);
		free(plugin);
	}
	for (size_t i = 0; !folder && !present && i < ARRAY_SIZE(places); i++) {
		glob_t found = {};

		present = !glob(places[i], 0, NULL, &found);
		globfree(&found);
	}
	if (present)
		return 0;
	return error_set(
		error,
		"tc cannot find its plugin q_reseq.so%s%s: run 'make install', or set TC_LIB_DIR to the folder that holds it",
		folder ? " in " : "", folder ?: "");
}
