// SPDX-License-Identifier: GPL-2.0
/*
 * stumble <LINES
 *
 * Each line is "MISHAP N SUBCOMMAND ARGUMENT...". It runs that subcommand in a new process,
 * in which the mishap strikes at the Nth request that would change the kernel, and then prints
 * "status S", as the shell would give it. One process serves many lines, because loading the
 * command's libraries is slow in a guest.
 *
 *	none     nothing happens
 *	refuse   the kernel refuses the request
 *	break    it refuses every later one too
 *	unknown  it does not know the qdisc's kind
 *	kill     SIGKILL comes first
 *	term     SIGTERM does
 *	pause    it prints "paused", and waits for a second
 */
#include <linux/rtnetlink.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands.h"
#include "common/types.h"

static const char *mishap;
static long countdown;

static void strike(struct nlmsghdr *request)
{
	char *kind = memmem(request, request->nlmsg_len, "reseq", sizeof("reseq"));

	if (!strcmp(mishap, "refuse") || !strcmp(mishap, "break"))
		request->nlmsg_type = RTM_MAX + 1000;
	else if (!strcmp(mishap, "unknown") && kind)
		*kind = 'x';
	else if (!strcmp(mishap, "kill"))
		raise(SIGKILL);
	else if (!strcmp(mishap, "term"))
		raise(SIGTERM);
	else if (!strcmp(mishap, "pause") && dprintf(STDOUT_FILENO, "paused\n"))
		sleep(1);
}

/* libnl calls this one instead of the C library's. */
__attribute__((visibility("default"))) ssize_t sendmsg(int fd, const struct msghdr *message,
						       int flags)
{
	struct nlmsghdr *request = message->msg_iov->iov_base;

	if ((request->nlmsg_flags & NLM_F_ACK) &&
	    (!--countdown || (countdown < 0 && !strcmp(mishap, "break"))))
		strike(request);
	return syscall(SYS_sendmsg, fd, message, flags);
}

static int run(char *line)
{
	char *words[64] = {};
	int count = 0, status;

	while (count < (int)ARRAY_SIZE(words) - 1 && (words[count] = strtok_r(NULL, " \n", &line)))
		count++;
	if (count < 3)
		return 2;
	mishap = words[0];
	countdown = strtol(words[1], NULL, 10);
	dup2(STDOUT_FILENO, STDERR_FILENO);
	if (!strcmp(words[2], "change"))
		status = cmd_change(count - 2, words + 2);
	else if (!strcmp(words[2], "stats"))
		status = cmd_stats(count - 2, words + 2);
	else if (!strcmp(words[2], "link"))
		status = cmd_link(count - 2, words + 2);
	else
		status = (strcmp(words[2], "apply") ? cmd_remove : cmd_apply)(count - 2, words + 2);
	fflush(stdout);
	return status;
}

int main(void)
{
	char line[1024];
	int status;

	while (fgets(line, sizeof(line), stdin)) {
		if (!fork())
			_exit(run(line));
		if (wait(&status) < 0)
			return EXIT_FAILURE;
		dprintf(STDOUT_FILENO, "status %d\n",
			WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status));
	}
	return EXIT_SUCCESS;
}
